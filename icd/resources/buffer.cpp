#include "icd/resources/buffer.hpp"

#include "base/error.hpp"
#include "icd/device/properties.hpp"
#include "icd/resources/device_memory.hpp"

namespace weir::icd {

Buffer::Buffer(const VkBufferCreateInfo& info) : size_(info.size) {
  if (size_ > kMaxAllocationBytes) throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY);
}

VkResult vkCreateBuffer(VkDevice device, const VkBufferCreateInfo* info, const VkAllocationCallbacks* callbacks,
                        VkBuffer* buffer) {
  return Buffer::create(allocatorFor(device, callbacks), buffer, *info);
}

void vkDestroyBuffer(VkDevice device, VkBuffer buffer, const VkAllocationCallbacks* callbacks) {
  Buffer::destroy(allocatorFor(device, callbacks), buffer);
}

void vkGetDeviceBufferMemoryRequirements(VkDevice /*device*/, const VkDeviceBufferMemoryRequirements* info,
                                         VkMemoryRequirements2* requirements) {
  describeMemoryNeed(info->pCreateInfo->size, *requirements);
}

void vkGetBufferMemoryRequirements2(VkDevice /*device*/, const VkBufferMemoryRequirementsInfo2* info,
                                    VkMemoryRequirements2* requirements) {
  describeMemoryNeed(Buffer::from(info->buffer).size(), *requirements);
}

void vkGetBufferMemoryRequirements(VkDevice /*device*/, VkBuffer buffer, VkMemoryRequirements* requirements) {
  VkMemoryRequirements2 chained{};
  describeMemoryNeed(Buffer::from(buffer).size(), chained);
  *requirements = chained.memoryRequirements;
}

VkResult vkBindBufferMemory(VkDevice /*device*/, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset) {
  Buffer::from(buffer).bind(DeviceMemory::from(memory).at(offset));
  return VK_SUCCESS;
}

VkResult vkBindBufferMemory2(VkDevice device, uint32_t count, const VkBindBufferMemoryInfo* infos) {
  for (const auto& info : std::span(infos, count))
    vkBindBufferMemory(device, info.buffer, info.memory, info.memoryOffset);
  return VK_SUCCESS;
}

VkDeviceAddress vkGetBufferDeviceAddress(VkDevice /*device*/, const VkBufferDeviceAddressInfo* info) {
  return reinterpret_cast<VkDeviceAddress>(rangeOf(info->buffer, 0).data());
}

}  // namespace weir::icd
