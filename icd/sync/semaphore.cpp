#include "icd/sync/semaphore.hpp"

#include "icd/device/device.hpp"

namespace weir::icd {

Semaphore::Semaphore(const VkSemaphoreCreateInfo& info) {
  const auto* type = findInChain<VkSemaphoreTypeCreateInfo>(info.pNext);
  isTimeline_ = type != nullptr && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
  if (isTimeline_) value_ = type->initialValue;
}

void Semaphore::signal(uint64_t value) {
  if (isTimeline_) {
    value_ = value;
  } else {
    ++value_;
  }
}

void Semaphore::consume() {
  if (!isTimeline_) --value_;
}

VkResult vkCreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo* info, const VkAllocationCallbacks* callbacks,
                           VkSemaphore* semaphore) {
  return Semaphore::create(allocatorFor(device, callbacks), semaphore, *info);
}

void vkDestroySemaphore(VkDevice device, VkSemaphore semaphore, const VkAllocationCallbacks* callbacks) {
  Semaphore::destroy(allocatorFor(device, callbacks), semaphore);
}

VkResult vkGetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t* value) {
  *value = Semaphore::from(semaphore).value();
  return Device::from(device).waitUntil([] { return true; });
}

VkResult vkSignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo* info) {
  Semaphore::from(info->semaphore).signal(info->value);
  Device::from(device).announceProgress();
  return VK_SUCCESS;
}

VkResult vkWaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo* info, uint64_t timeout) {
  const auto isDone = [info] {
    uint32_t reached = 0;
    for (uint32_t index = 0; index < info->semaphoreCount; ++index) {
      if (Semaphore::from(info->pSemaphores[index]).hasReached(info->pValues[index])) ++reached;
    }
    return reached >= ((info->flags & VK_SEMAPHORE_WAIT_ANY_BIT) != 0 ? 1 : info->semaphoreCount);
  };
  return Device::from(device).waitUntil(isDone, timeout);
}

}  // namespace weir::icd
