#include "icd/sync/event.hpp"

namespace weir::icd {

void Event::set() {
  Device& device = device_;  // Whoever sees the event set may destroy it.
  isSet_ = true;
  device.announceProgress();
}

VkResult vkCreateEvent(VkDevice device, const VkEventCreateInfo* /*info*/, const VkAllocationCallbacks* callbacks,
                       VkEvent* event) {
  return Event::create(allocatorFor(device, callbacks), event, Device::from(device));
}

void vkDestroyEvent(VkDevice device, VkEvent event, const VkAllocationCallbacks* callbacks) {
  Event::destroy(allocatorFor(device, callbacks), event);
}

VkResult vkGetEventStatus(VkDevice device, VkEvent event) {
  if (Device::from(device).isLost()) return VK_ERROR_DEVICE_LOST;
  return Event::from(event).isSet() ? VK_EVENT_SET : VK_EVENT_RESET;
}

VkResult vkSetEvent(VkDevice /*device*/, VkEvent event) {
  Event::from(event).set();
  return VK_SUCCESS;
}

VkResult vkResetEvent(VkDevice /*device*/, VkEvent event) {
  Event::from(event).reset();
  return VK_SUCCESS;
}

}  // namespace weir::icd
