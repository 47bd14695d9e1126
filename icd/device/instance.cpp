#include "icd/device/instance.hpp"

#include "base/trace.hpp"
#include "icd/api_tables.hpp"
#include "icd/device/features.hpp"
#include "icd/device/properties.hpp"

namespace weir::icd {

Instance::Instance(const VkInstanceCreateInfo& info, const Allocator& allocator)
    : allocator_(allocator),
      extensions_(requireExtensions(instanceExtensions(), {info.ppEnabledExtensionNames, info.enabledExtensionCount})) {
  trace::start();
  if (info.pApplicationInfo != nullptr) apiVersion_ = std::max(apiVersion_, info.pApplicationInfo->apiVersion);
}

VkResult vkCreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                          VkInstance* instance) {
  const Allocator allocator = Allocator().overriddenBy(callbacks);
  return Instance::create(allocator, instance, *info, allocator);
}

void vkDestroyInstance(VkInstance instance, const VkAllocationCallbacks* callbacks) {
  if (instance != VK_NULL_HANDLE)
    Instance::destroy(Instance::from(instance).allocator().overriddenBy(callbacks), instance);
}

VkResult vkEnumerateInstanceVersion(uint32_t* version) {
  *version = kApiVersion;
  return VK_SUCCESS;
}

VkResult vkEnumerateInstanceExtensionProperties(const char* layer, uint32_t* count, VkExtensionProperties* extensions) {
  return layer != nullptr ? VK_ERROR_LAYER_NOT_PRESENT : enumerate(instanceExtensions(), count, extensions);
}

VkResult vkEnumerateInstanceLayerProperties(uint32_t* count, VkLayerProperties* layers) {
  return enumerate({}, count, layers);
}

VkResult vkEnumeratePhysicalDevices(VkInstance instance, uint32_t* count, VkPhysicalDevice* devices) {
  VkPhysicalDevice device = Instance::from(instance).physicalDevice().handle();
  return enumerate({&device, 1}, count, devices);
}

VkResult vkEnumeratePhysicalDeviceGroups(VkInstance instance, uint32_t* count,
                                         VkPhysicalDeviceGroupProperties* groups) {
  const VkPhysicalDeviceGroupProperties group{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GROUP_PROPERTIES,
                                              .pNext = groups != nullptr && *count != 0 ? groups->pNext : nullptr,
                                              .physicalDeviceCount = 1,
                                              .physicalDevices = {Instance::from(instance).physicalDevice().handle()}};
  return enumerate({&group, 1}, count, groups);
}

}  // namespace weir::icd
