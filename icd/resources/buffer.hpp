#pragma once

#include "base/address_range.hpp"
#include "icd/object.hpp"

namespace weir::icd {

class Buffer : public Object<Buffer, VkBuffer> {
 public:
  explicit Buffer(const VkBufferCreateInfo& info);

  VkDeviceSize size() const { return size_; }
  void bind(std::byte* memory) { data_ = memory; }

  /// At most `size` bytes from `offset`, and none beyond the buffer.
  AddressRange range(VkDeviceSize offset, VkDeviceSize size) const {
    offset = std::min(offset, size_);
    return {data_ + offset, std::min(size, size_ - offset)};
  }

 private:
  VkDeviceSize size_;
  std::byte* data_ = nullptr;
};

// Commands name memory by buffer or by address. Both become ranges, and a null buffer becomes the null range.

inline AddressRange rangeOf(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size = VK_WHOLE_SIZE) {
  return buffer != VK_NULL_HANDLE ? Buffer::from(buffer).range(offset, size) : AddressRange();
}

inline AddressRange rangeOf(const VkDeviceAddressRangeKHR& range) {
  return range.size != 0 ? AddressRange(reinterpret_cast<std::byte*>(range.address), range.size) : AddressRange();
}

inline AddressRange rangeOf(const VkStridedDeviceAddressRangeKHR& range) {
  return rangeOf(VkDeviceAddressRangeKHR{range.address, range.size});
}

}  // namespace weir::icd
