#include "base/arena.hpp"

#include <algorithm>
#include <cstdlib>
#include <new>

#include "base/bits.hpp"

namespace weir {
namespace {

constexpr size_t kFirstChunkBytes = size_t{8} << 10;
constexpr size_t kLargestChunkBytes = size_t{1} << 20;

}  // namespace

struct alignas(Arena::kMaxAlignment) Arena::Chunk {
  Chunk* next;
  size_t capacity;
};

Arena::Chunk* Arena::newChunk(size_t capacity) const {
  const size_t bytes = sizeof(Chunk) + alignUp(capacity, kMaxAlignment);
  void* memory = callbacks_ != nullptr ? callbacks_->pfnAllocation(callbacks_->pUserData, bytes, kMaxAlignment,
                                                                   VK_SYSTEM_ALLOCATION_SCOPE_OBJECT)
                                       : std::aligned_alloc(kMaxAlignment, bytes);
  if (memory == nullptr) throw std::bad_alloc();
  return new (memory) Chunk{nullptr, capacity};
}

std::byte* Arena::allocateFromNextChunk(size_t size) {
  Chunk*& link = current_ != nullptr ? current_->next : first_;
  if (link == nullptr || link->capacity < size) {
    const size_t usual = current_ != nullptr ? std::min(current_->capacity * 2, kLargestChunkBytes) : kFirstChunkBytes;
    Chunk* chunk = newChunk(std::max(size, usual));
    // A spare chunk that is too small is replaced, so that reuse does not pile chunks up.
    if (link != nullptr) {
      chunk->next = link->next;
      freeChunk(link);
    }
    link = chunk;
  }
  current_ = link;
  auto* start = reinterpret_cast<std::byte*>(current_ + 1);
  next_ = start + size;
  end_ = start + current_->capacity;
  return start;
}

void Arena::freeChunk(Chunk* chunk) const {
  if (callbacks_ != nullptr) {
    callbacks_->pfnFree(callbacks_->pUserData, chunk);
  } else {
    std::free(chunk);
  }
}

void Arena::reset() {
  current_ = nullptr;
  next_ = end_ = nullptr;
}

void Arena::release() {
  while (first_ != nullptr) freeChunk(std::exchange(first_, first_->next));
  reset();
}

void ScratchBuffer::grow(size_t bytes) {
  const size_t lineCount = divideRoundingUp(std::max(bytes, capacity_ + capacity_ / 2), sizeof(Line));
  lines_ = std::make_unique_for_overwrite<Line[]>(lineCount);
  capacity_ = lineCount * sizeof(Line);
}

}  // namespace weir
