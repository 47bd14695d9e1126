#include "icd/sync/fence.hpp"

#include "icd/device/device.hpp"

namespace weir::icd {

VkResult vkCreateFence(VkDevice device, const VkFenceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                       VkFence* fence) {
  return Fence::create(allocatorFor(device, callbacks), fence, *info);
}

void vkDestroyFence(VkDevice device, VkFence fence, const VkAllocationCallbacks* callbacks) {
  Fence::destroy(allocatorFor(device, callbacks), fence);
}

VkResult vkResetFences(VkDevice /*device*/, uint32_t count, const VkFence* fences) {
  for (VkFence fence : std::span(fences, count)) Fence::from(fence).reset();
  return VK_SUCCESS;
}

VkResult vkGetFenceStatus(VkDevice device, VkFence fence) {
  const VkResult result = vkWaitForFences(device, 1, &fence, VK_TRUE, 0);
  return result == VK_TIMEOUT ? VK_NOT_READY : result;
}

VkResult vkWaitForFences(VkDevice device, uint32_t count, const VkFence* fences, VkBool32 waitAll, uint64_t timeout) {
  const auto isDone = [=] {
    const auto signaled =
        std::count_if(fences, fences + count, [](VkFence fence) { return Fence::from(fence).isSignaled(); });
    return signaled >= (waitAll != VK_FALSE ? count : 1);
  };
  return Device::from(device).waitUntil(isDone, timeout);
}

}  // namespace weir::icd
