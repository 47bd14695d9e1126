#include "icd/device/physical_device.hpp"

#include <unistd.h>

#include "icd/device/properties.hpp"

namespace weir::icd {
namespace {

constexpr VkQueueFamilyProperties kQueueFamily{
    .queueFlags = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
    .queueCount = kQueueCount,
    .timestampValidBits = 64,
    .minImageTransferGranularity = {1, 1, 1}};

}  // namespace

VkDeviceSize heapSize() {
  // The application and the rest of the machine live in the same memory.
  static const VkDeviceSize halfOfMemory =
      static_cast<VkDeviceSize>(sysconf(_SC_PHYS_PAGES)) / 2 * sysconf(_SC_PAGESIZE);
  return std::max(halfOfMemory, kMaxAllocationBytes);
}

void vkGetPhysicalDeviceMemoryProperties(VkPhysicalDevice /*device*/, VkPhysicalDeviceMemoryProperties* properties) {
  *properties = {
      .memoryTypeCount = 1,
      .memoryTypes = {{.propertyFlags = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                                        VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT}},
      .memoryHeapCount = 1,
      .memoryHeaps = {{.size = heapSize(), .flags = VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}}};
}

void vkGetPhysicalDeviceMemoryProperties2(VkPhysicalDevice device, VkPhysicalDeviceMemoryProperties2* properties) {
  vkGetPhysicalDeviceMemoryProperties(device, &properties->memoryProperties);
}

void vkGetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice /*device*/, uint32_t* count,
                                              VkQueueFamilyProperties* families) {
  enumerate({&kQueueFamily, 1}, count, families);
}

void vkGetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice device, uint32_t* count,
                                               VkQueueFamilyProperties2* families) {
  vkGetPhysicalDeviceQueueFamilyProperties(device, count,
                                           families != nullptr ? &families->queueFamilyProperties : nullptr);
}

VkResult vkEnumerateDeviceLayerProperties(VkPhysicalDevice /*device*/, uint32_t* count, VkLayerProperties* layers) {
  return enumerate({}, count, layers);
}

VkResult vkGetPhysicalDeviceToolProperties(VkPhysicalDevice /*device*/, uint32_t* count,
                                           VkPhysicalDeviceToolProperties* tools) {
  return enumerate({}, count, tools);
}

}  // namespace weir::icd
