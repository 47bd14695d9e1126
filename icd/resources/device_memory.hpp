#pragma once

#include "base/host_memory.hpp"
#include "icd/object.hpp"

namespace weir::icd {

/// Generated code may load a whole vector at the end of a resource, and then ignore what is beyond it.
inline constexpr size_t kReadablePadding = 64;

/// Zeroed host memory, followed by kReadablePadding bytes.
class DeviceMemory : public Object<DeviceMemory, VkDeviceMemory> {
 public:
  explicit DeviceMemory(VkDeviceSize size);

  std::byte* at(VkDeviceSize offset) const { return memory_.data() + offset; }
  VkDeviceSize size() const { return size_; }

 private:
  VkDeviceSize size_;
  HostMemory memory_;
};

/// Answers a query for the memory that a buffer or an image needs.
void describeMemoryNeed(VkDeviceSize size, VkMemoryRequirements2& requirements);

}  // namespace weir::icd
