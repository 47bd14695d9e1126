#include "base/host_memory.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>

#include "base/bits.hpp"
#include "base/error.hpp"

namespace weir {
namespace {

constexpr size_t kSmallestMapping = size_t{256} << 10;
constexpr size_t kHugePageBytes = size_t{2} << 20;

AddressRange mapZeros(size_t bytes) {
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY);
  return {static_cast<std::byte*>(start), bytes};
}

}  // namespace

HostMemory::HostMemory(size_t size, size_t alignment, Contents contents) {
  const size_t bytes = alignUp(size, alignment);
  if (bytes < kSmallestMapping) {
    data_ = static_cast<std::byte*>(std::aligned_alloc(alignment, bytes));
    if (data_ == nullptr) throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY);
    if (contents == Contents::Zeros) std::memset(data_, 0, bytes);
  } else if (bytes < kHugePageBytes) {
    mapping_ = mapZeros(bytes);
    data_ = mapping_.data();
  } else {
    mapping_ = mapZeros(bytes + kHugePageBytes);
    data_ = reinterpret_cast<std::byte*>(alignUp(reinterpret_cast<uintptr_t>(mapping_.data()), kHugePageBytes));
    madvise(data_, bytes, MADV_HUGEPAGE);
  }
}

HostMemory::~HostMemory() {
  if (mapping_.empty()) {
    std::free(data_);
  } else {
    munmap(mapping_.data(), mapping_.size());
  }
}

}  // namespace weir
