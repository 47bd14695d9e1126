#pragma once

#include <cstddef>

#include "base/address_range.hpp"

namespace weir {

/// A large allocation, whose pages take no memory until they are written.
class HostMemory {
 public:
  enum class Contents : bool { Undefined, Zeros };

  /// `alignment` is at most a page. Throws VK_ERROR_OUT_OF_DEVICE_MEMORY.
  HostMemory(size_t size, size_t alignment, Contents contents);
  ~HostMemory();
  HostMemory(const HostMemory&) = delete;
  HostMemory& operator=(const HostMemory&) = delete;

  std::byte* data() const { return data_; }

 private:
  std::byte* data_ = nullptr;
  AddressRange mapping_;  ///< Empty for a small block, which comes from the heap.
};

}  // namespace weir
