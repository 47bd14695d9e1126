#include "icd/resources/device_memory.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>

#include "base/bits.hpp"
#include "base/error.hpp"
#include "icd/device/physical_device.hpp"
#include "icd/device/properties.hpp"

namespace weir::icd {
namespace {

constexpr size_t kSmallestMapping = size_t{256} << 10;
constexpr size_t kHugePageBytes = size_t{2} << 20;

AddressRange mapZeros(size_t bytes) {
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY);
  return {static_cast<std::byte*>(start), bytes};
}

}  // namespace

DeviceMemory::DeviceMemory(VkDeviceSize size) : size_(size) {
  if (size > heapSize()) throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY);
  const size_t bytes = alignUp(size + kReadablePadding, kMemoryAlignment);
  if (bytes < kSmallestMapping) {
    data_ = static_cast<std::byte*>(std::aligned_alloc(kMemoryAlignment, bytes));
    if (data_ == nullptr) throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY);
    std::memset(data_, 0, bytes);
  } else if (size < kHugePageBytes) {
    mapping_ = mapZeros(bytes);
    data_ = mapping_.data();
  } else {
    mapping_ = mapZeros(bytes + kHugePageBytes);
    data_ = reinterpret_cast<std::byte*>(alignUp(reinterpret_cast<uintptr_t>(mapping_.data()), kHugePageBytes));
    madvise(data_, size, MADV_HUGEPAGE);
  }
}

DeviceMemory::~DeviceMemory() {
  if (mapping_.empty()) {
    std::free(data_);
  } else {
    munmap(mapping_.data(), mapping_.size());
  }
}

void describeMemoryNeed(VkDeviceSize size, VkMemoryRequirements2& requirements) {
  requirements.memoryRequirements = {.size = size, .alignment = kMemoryAlignment, .memoryTypeBits = 1};
  fillOutput<VkMemoryDedicatedRequirements>(requirements.pNext, {});
}

VkResult vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks* callbacks,
                          VkDeviceMemory* memory) {
  return DeviceMemory::create(allocatorFor(device, callbacks), memory, info->allocationSize);
}

void vkFreeMemory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks* callbacks) {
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
