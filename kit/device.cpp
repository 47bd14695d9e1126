#include "kit/device.hpp"

#include <algorithm>

namespace weir::kit {

Device::Device(const DeviceOptions& options)
    : allocator_(options.allocator),
      instance_(options.validationLog, options.allocator, options.instanceExtensions),
      physical_(instance_.firstPhysicalDevice()) {
  vkGetPhysicalDeviceProperties(physical_, &properties_);
  chooseExtensions(options.extensions);
  features_.query(physical_, extensions_, options.robust);
  createDevice(options.moreFeatures);
  vkGetDeviceQueue(device_, 0, 0, &queue_);
#define WEIR_KIT_LOAD(name) commands_.name = reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device_, #name));
  WEIR_KIT_EXTENSION_COMMANDS(WEIR_KIT_LOAD)
#undef WEIR_KIT_LOAD
}

Device::~Device() {
  vkDeviceWaitIdle(device_);
  vkDestroyDevice(device_, allocator_);
}

void Device::chooseExtensions(const std::vector<std::string>& wanted) {
  uint32_t count = 0;
  check(vkEnumerateDeviceExtensionProperties(physical_, nullptr, &count, nullptr), "Counting extensions");
  std::vector<VkExtensionProperties> offered(count);
  check(vkEnumerateDeviceExtensionProperties(physical_, nullptr, &count, offered.data()), "Listing extensions");
  for (const VkExtensionProperties& extension : offered) {
    if (std::ranges::find(wanted, extension.extensionName) != wanted.end()) {
      extensions_.emplace_back(extension.extensionName);
    }
  }
}

void Device::createDevice(void* moreFeatures) {
  auto* last = reinterpret_cast<VkBaseOutStructure*>(&features_.core);
  while (last->pNext != nullptr) last = last->pNext;
  last->pNext = static_cast<VkBaseOutStructure*>(moreFeatures);

  std::vector<const char*> names;
  names.reserve(extensions_.size());
  for (const std::string& extension : extensions_) names.push_back(extension.c_str());
  const float priority = 1;
  const VkDeviceQueueCreateInfo queueInfo{
      .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = &features_.core,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queueInfo,
                                .enabledExtensionCount = countOf(names),
                                .ppEnabledExtensionNames = names.data()};
  check(vkCreateDevice(physical_, &info, allocator_, &device_), "vkCreateDevice");
  last->pNext = nullptr;
}

bool Device::has(std::string_view extension) const {
  return std::ranges::find(extensions_, extension) != extensions_.end();
}

VkFormatProperties Device::formatProperties(VkFormat format) const {
  VkFormatProperties result{};
  vkGetPhysicalDeviceFormatProperties(physical_, format, &result);
  return result;
}

Owned<VkDeviceMemory> Device::allocate(const VkMemoryRequirements& requirements, VkMemoryAllocateFlags flags) const {
  constexpr VkMemoryPropertyFlags kWanted = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  VkPhysicalDeviceMemoryProperties memory{};
  vkGetPhysicalDeviceMemoryProperties(physical_, &memory);
  const VkMemoryAllocateFlagsInfo flagsInfo{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, .flags = flags};
  for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
    const bool allowed = (requirements.memoryTypeBits >> type & 1) != 0;
    if (allowed && (memory.memoryTypes[type].propertyFlags & kWanted) == kWanted) {
      return create(device_, vkAllocateMemory, vkFreeMemory,
                    {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flagsInfo, requirements.size, type});
    }
  }
  throw Error(VK_ERROR_FEATURE_NOT_PRESENT, "Finding host-visible memory");
}

}  // namespace weir::kit
