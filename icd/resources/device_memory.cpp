#include "icd/resources/device_memory.hpp"

#include "base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/device/physical_device.hpp"
#include "icd/device/properties.hpp"

namespace weir::icd {
namespace {

size_t paddedSize(VkDeviceSize size) {
  if (size > heapSize()) throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY);
  return size + kReadablePadding;
}

}  // namespace

DeviceMemory::DeviceMemory(VkDeviceSize size)
    : size_(size), memory_(paddedSize(size), kMemoryAlignment, HostMemory::Contents::Zeros) {}

void describeMemoryNeed(VkDeviceSize size, VkMemoryRequirements2& requirements) {
  requirements.memoryRequirements = {.size = size, .alignment = kMemoryAlignment, .memoryTypeBits = 1};
  fillOutput<VkMemoryDedicatedRequirements>(requirements.pNext, {});
}

VkResult vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks* callbacks,
                          VkDeviceMemory* memory) {
  return DeviceMemory::create(allocatorFor(device, callbacks), memory, info->allocationSize);
}

void vkFreeMemory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks* callbacks) {
  if (const DeviceMemory* freed = DeviceMemory::fromOptional(memory)) {
    Device::from(device).compressedImages().removeAllIn({freed->at(0), freed->size()});
  }
  DeviceMemory::destroy(allocatorFor(device, callbacks), memory);
}

void vkGetDeviceMemoryCommitment(VkDevice /*device*/, VkDeviceMemory memory, VkDeviceSize* bytes) {
  *bytes = DeviceMemory::from(memory).size();
}

VkResult vkMapMemory(VkDevice /*device*/, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize /*size*/,
                     VkMemoryMapFlags /*flags*/, void** data) {
  *data = DeviceMemory::from(memory).at(offset);
  return VK_SUCCESS;
}

VkResult vkMapMemory2KHR(VkDevice device, const VkMemoryMapInfoKHR* info, void** data) {
  return vkMapMemory(device, info->memory, info->offset, info->size, info->flags, data);
}

// Memory is always mapped and coherent, and its addresses cannot be captured for replay.

void vkUnmapMemory(VkDevice, VkDeviceMemory) {}
VkResult vkUnmapMemory2KHR(VkDevice, const VkMemoryUnmapInfoKHR*) { return VK_SUCCESS; }
VkResult vkFlushMappedMemoryRanges(VkDevice, uint32_t, const VkMappedMemoryRange*) { return VK_SUCCESS; }
VkResult vkInvalidateMappedMemoryRanges(VkDevice, uint32_t, const VkMappedMemoryRange*) { return VK_SUCCESS; }
uint64_t vkGetDeviceMemoryOpaqueCaptureAddress(VkDevice, const VkDeviceMemoryOpaqueCaptureAddressInfo*) { return 0; }
uint64_t vkGetBufferOpaqueCaptureAddress(VkDevice, const VkBufferDeviceAddressInfo*) { return 0; }

}  // namespace weir::icd
