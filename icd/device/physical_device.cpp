#include "icd/device/physical_device.hpp"

#include <unistd.h>

#include <algorithm>

#include "base/control_groups.hpp"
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
  static const VkDeviceSize size = [] {
    // The application lives in the same memory, as does the rest of the machine or the container.
    const VkDeviceSize machineBytes = static_cast<VkDeviceSize>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
    return std::min(std::max(machineBytes / 2, kMaxAllocationBytes), cgroup::memoryLimitBytes() / 2);
  }();
  return size;
}

VkDeviceSize maxAllocationSize() {
  constexpr VkDeviceSize kLeastThatVulkanAllows = VkDeviceSize{1} << 30;
  return std::clamp(heapSize(), kLeastThatVulkanAllows, kMaxAllocationBytes);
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
