#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>

namespace weir {

/// Hands out memory by bumping a pointer, and takes it all back at once. Destructors are never run.
class Arena {
 public:
  static constexpr size_t kMaxAlignment = 64;

  /// Chunks come from `callbacks`, which must outlive the arena, or else from the heap.
  explicit Arena(const VkAllocationCallbacks* callbacks = nullptr) : callbacks_(callbacks) {}
  ~Arena() { release(); }
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;

  /// Throws std::bad_alloc.
  std::byte* allocate(size_t size, size_t alignment) {
    const size_t padding = -reinterpret_cast<uintptr_t>(next_) & (alignment - 1);
    if (padding + size > static_cast<size_t>(end_ - next_)) return allocateFromNextChunk(size);
    std::byte* result = next_ + padding;
    next_ = result + size;
    return result;
  }

  template <typename T, typename... Arguments>
    requires std::is_trivially_destructible_v<T>
  T& make(Arguments&&... arguments) {
    return *new (allocate(sizeof(T), alignof(T))) T{std::forward<Arguments>(arguments)...};
  }

  /// The elements are not initialised.
  template <typename T>
    requires std::is_trivially_copyable_v<T>
  std::span<T> makeArray(size_t count) {
    return {reinterpret_cast<T*>(allocate(count * sizeof(T), alignof(T))), count};
  }

  template <typename T>
  std::span<std::remove_const_t<T>> copy(std::span<T> values) {
    const auto result = makeArray<std::remove_const_t<T>>(values.size());
    std::uninitialized_copy(values.begin(), values.end(), result.begin());
    return result;
  }

  /// Forgets every allocation, and keeps the chunks for the next ones.
  void reset();
  /// Forgets every allocation, and frees the chunks.
  void release();

 private:
  struct Chunk;
  std::byte* allocateFromNextChunk(size_t size);
  Chunk* newChunk(size_t capacity) const;
  void freeChunk(Chunk* chunk) const;

  const VkAllocationCallbacks* callbacks_;
  Chunk* first_ = nullptr;
  Chunk* current_ = nullptr;
  std::byte* next_ = nullptr;
  std::byte* end_ = nullptr;
};

/// Cache-line aligned working memory that only grows. Growing loses the contents.
class ScratchBuffer {
 public:
  template <typename T = std::byte>
  T* reserve(size_t count) {
    if (count * sizeof(T) > capacity_) grow(count * sizeof(T));
    return reinterpret_cast<T*>(lines_.get());
  }

 private:
  struct alignas(Arena::kMaxAlignment) Line {};
  void grow(size_t bytes);

  std::unique_ptr<Line[]> lines_;
  size_t capacity_ = 0;
};

}  // namespace weir
