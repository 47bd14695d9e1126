#include "icd/device/device.hpp"

#include <algorithm>

#include "base/sanitizers.hpp"
#include "base/settings.hpp"
#include "icd/api_tables.hpp"
#include "icd/device/features.hpp"
#include "icd/device/instance.hpp"

namespace weir::icd {
namespace {

jit::Robustness robustnessOf(const VkDeviceCreateInfo& info) {
  const auto* second = findInChain<VkPhysicalDeviceRobustness2FeaturesEXT>(info.pNext);
  if (settings().checksAccesses || (second != nullptr && second->robustBufferAccess2 != VK_FALSE))
    return jit::Robustness::Precise;
  const auto* chained = findInChain<VkPhysicalDeviceFeatures2>(info.pNext);
  const VkPhysicalDeviceFeatures* features = chained != nullptr ? &chained->features : info.pEnabledFeatures;
  return features != nullptr && features->robustBufferAccess != VK_FALSE ? jit::Robustness::Access
                                                                         : jit::Robustness::None;
}

}  // namespace

Device::Device(const Instance& instance, const VkDeviceCreateInfo& info, const Allocator& allocator)
    : allocator_(allocator),
      apiVersion_(instance.apiVersion()),
      extensions_(requireExtensions(deviceExtensions(), {info.ppEnabledExtensionNames, info.enabledExtensionCount})),
      robustness_(robustnessOf(info)) {
  requireFeatures(info);
  // An instance's extensions can have device commands too.
  extensions_.insert(extensions_.end(), instance.extensions().begin(), instance.extensions().end());
  for (const VkDeviceQueueCreateInfo& family : std::span(info.pQueueCreateInfos, info.queueCreateInfoCount)) {
    for (uint32_t index = 0; index < family.queueCount; ++index) queues_.push_back(std::make_unique<Queue>(*this));
  }
}

// A queue may still wait for a signal that will now never come.
Device::~Device() { lose(); }

bool Device::hasEnabled(std::string_view extension) const {
  return std::ranges::find(extensions_, extension) != extensions_.end();
}

VkResult Device::waitUntil(FunctionRef<bool()> isDone, uint64_t timeoutNanoseconds) {
  const bool inTime = progress_.waitUntil([&] { return isLost() || isDone(); }, timeoutNanoseconds);
  tsan::acquire(this);
  if (isLost()) return VK_ERROR_DEVICE_LOST;
  return inTime ? VK_SUCCESS : VK_TIMEOUT;
}

void Device::lose() {
  lost_ = true;
  announceProgress();
}

Allocator allocatorFor(VkDevice device, const VkAllocationCallbacks* callbacks) {
  return Device::from(device).allocator().overriddenBy(callbacks);
}

VkResult vkCreateDevice(VkPhysicalDevice physicalDevice, const VkDeviceCreateInfo* info,
                        const VkAllocationCallbacks* callbacks, VkDevice* device) {
  const Instance& instance = PhysicalDevice::from(physicalDevice).instance();
  const Allocator allocator = instance.allocator().overriddenBy(callbacks);
  return Device::create(allocator, device, instance, *info, allocator);
}

void vkDestroyDevice(VkDevice device, const VkAllocationCallbacks* callbacks) {
  if (device != VK_NULL_HANDLE) Device::destroy(allocatorFor(device, callbacks), device);
}

void vkGetDeviceQueue(VkDevice device, uint32_t /*family*/, uint32_t index, VkQueue* queue) {
  const auto queues = Device::from(device).queues();
  *queue = index < queues.size() ? queues[index]->handle() : VK_NULL_HANDLE;
}

void vkGetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2* info, VkQueue* queue) {
  *queue = VK_NULL_HANDLE;
  if (info->flags == 0) vkGetDeviceQueue(device, info->queueFamilyIndex, info->queueIndex, queue);
}

VkResult vkDeviceWaitIdle(VkDevice handle) {
  Device& device = Device::from(handle);
  return device.waitUntil([&] { return std::ranges::all_of(device.queues(), &Queue::isIdle); });
}

void vkGetDeviceGroupPeerMemoryFeatures(VkDevice /*device*/, uint32_t /*heap*/, uint32_t /*local*/, uint32_t /*remote*/,
                                        VkPeerMemoryFeatureFlags* features) {
  *features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
              VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

}  // namespace weir::icd
