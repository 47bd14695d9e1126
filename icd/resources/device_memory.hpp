#pragma once

#include "base/address_range.hpp"
#include "icd/object.hpp"

namespace weir::icd {

/// Generated code may load a whole vector at the end of a resource, and then ignore what is beyond it.
inline constexpr size_t kReadablePadding = 64;

/// Zeroed host memory, followed by kReadablePadding bytes.
class DeviceMemory : public Object<DeviceMemory, VkDeviceMemory> {
 public:
  explicit DeviceMemory(VkDeviceSize size);
  ~DeviceMemory();

  std::byte* at(VkDeviceSize offset) const { return data_ + offset; }
  VkDeviceSize size() const { return size_; }

 private:
  VkDeviceSize size_;
  std::byte* data_ = nullptr;
  AddressRange mapping_;  ///< Empty for a small block, which comes from the heap.
};

/// Answers a query for the memory that a buffer or an image needs.
void describeMemoryNeed(VkDeviceSize size, VkMemoryRequirements2& requirements);

}  // namespace weir::icd
