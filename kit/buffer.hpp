#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <vector>

#include "kit/device.hpp"

namespace weir::kit {

/// A mapped buffer with every usage that the device allows.
class Buffer {
 public:
  /// Every byte starts as `fill`.
  Buffer(const Device& device, VkDeviceSize size, uint8_t fill = 0);

  template <typename T>
  Buffer(const Device& device, const std::vector<T>& contents) : Buffer(device, contents.size() * sizeof(T)) {
    std::memcpy(mapped_, contents.data(), size_);
  }

  operator VkBuffer() const { return buffer_; }
  const VkBuffer* pointer() const { return buffer_.pointer(); }
  VkDeviceSize size() const { return size_; }
  VkDeviceAddress address() const;

  /// The live contents.
  template <typename T = std::byte>
  std::span<T> view() const {
    return {static_cast<T*>(mapped_), size_ / sizeof(T)};
  }

  /// A copy of the contents.
  template <typename T>
  std::vector<T> read() const {
    return {view<T>().begin(), view<T>().end()};
  }

 private:
  VkDevice device_;
  VkDeviceSize size_;
  Owned<VkDeviceMemory> memory_;
  Owned<VkBuffer> buffer_;
  void* mapped_ = nullptr;
};

}  // namespace weir::kit
