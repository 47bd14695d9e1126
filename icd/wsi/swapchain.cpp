#include "icd/wsi/swapchain.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/trace.hpp"
#include "icd/device/device.hpp"
#include "icd/guard.hpp"
#include "icd/sync/fence.hpp"
#include "icd/sync/semaphore.hpp"
#include "icd/wsi/frame_dump.hpp"

namespace weir::icd {

Swapchain::Swapchain(const VkSwapchainCreateInfoKHR& info) {
  if (Surface::isForeign(info.surface))
    throw Error(VK_ERROR_SURFACE_LOST_KHR, "Weir presents only to X11 and headless surfaces");
  const VkImageCreateInfo imageInfo{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                    .imageType = VK_IMAGE_TYPE_2D,
                                    .format = info.imageFormat,
                                    .extent = {info.imageExtent.width, info.imageExtent.height, 1},
                                    .mipLevels = 1,
                                    .arrayLayers = info.imageArrayLayers,
                                    .samples = VK_SAMPLE_COUNT_1_BIT,
                                    .usage = info.imageUsage};
  for (uint32_t index = 0; index < info.minImageCount; ++index) {
    slots_.emplace_back(imageInfo);
    free_.push_back(index);
  }
  if (const X11Window* window = Surface::from(info.surface).window()) presenter_.emplace(*window, info.imageExtent);
}

std::vector<VkImage> Swapchain::images() {
  std::vector<VkImage> handles(slots_.size());
  std::ranges::transform(slots_, handles.begin(), [](Slot& slot) { return slot.image.handle(); });
  return handles;
}

std::optional<uint32_t> Swapchain::acquire() {
  if (free_.empty()) return std::nullopt;
  const uint32_t image = free_.front();
  free_.pop_front();
  return image;
}

VkResult Swapchain::present(uint32_t image) {
  const trace::Span span("present");
  const image::Surface frame = slots_.at(image).image.layout().surface(VK_IMAGE_ASPECT_COLOR_BIT, 0);
  free_.push_back(image);
  dumpFrame(frame);
  if (presenter_) {
    const VkExtent2D window = presenter_->show(frame);
    status_ = window.width == frame.width && window.height == frame.height ? VK_SUCCESS : VK_SUBOPTIMAL_KHR;
  }
  return status_;
}

VkResult vkCreateSwapchainKHR(VkDevice device, const VkSwapchainCreateInfoKHR* info,
                              const VkAllocationCallbacks* callbacks, VkSwapchainKHR* swapchain) {
  return Swapchain::create(allocatorFor(device, callbacks), swapchain, *info);
}

void vkDestroySwapchainKHR(VkDevice device, VkSwapchainKHR swapchain, const VkAllocationCallbacks* callbacks) {
  Swapchain::destroy(allocatorFor(device, callbacks), swapchain);
}

VkResult vkGetSwapchainImagesKHR(VkDevice /*device*/, VkSwapchainKHR swapchain, uint32_t* count, VkImage* images) {
  return enumerate(Swapchain::from(swapchain).images(), count, images);
}

VkResult vkAcquireNextImageKHR(VkDevice device, VkSwapchainKHR handle, uint64_t timeout, VkSemaphore semaphore,
                               VkFence fence, uint32_t* image) {
  Swapchain& swapchain = Swapchain::from(handle);
  const std::optional<uint32_t> acquired = swapchain.acquire();
  if (!acquired) return timeout == 0 ? VK_NOT_READY : VK_TIMEOUT;
  *image = *acquired;
  if (semaphore != VK_NULL_HANDLE) Semaphore::from(semaphore).signal(0);
  if (fence != VK_NULL_HANDLE) Fence::from(fence).signal();
  Device::from(device).announceProgress();
  return swapchain.status();
}

VkResult vkAcquireNextImage2KHR(VkDevice device, const VkAcquireNextImageInfoKHR* info, uint32_t* image) {
  return vkAcquireNextImageKHR(device, info->swapchain, info->timeout, info->semaphore, info->fence, image);
}

// On the caller's thread, since the application may not have made its X connection safe for others.
VkResult vkQueuePresentKHR(VkQueue handle, const VkPresentInfoKHR* info) {
  Queue& queue = Queue::from(handle);
  Batch waiting;
  for (VkSemaphore semaphore : std::span(info->pWaitSemaphores, info->waitSemaphoreCount))
    waiting.waits.push_back({&Semaphore::from(semaphore), 0});
  queue.submit({std::move(waiting)}, nullptr);
  VkResult overall = queue.waitIdle();
  for (uint32_t index = 0; index < info->swapchainCount && overall != VK_ERROR_DEVICE_LOST; ++index) {
    VkResult result = VK_SUCCESS;
    try {
      result = Swapchain::from(info->pSwapchains[index]).present(info->pImageIndices[index]);
    } catch (...) {
      result = resultOfCurrentException();
    }
    if (info->pResults != nullptr) info->pResults[index] = result;
    if (result != VK_SUCCESS && overall >= VK_SUCCESS) overall = result;
  }
  trace::flush();
  return overall;
}

}  // namespace weir::icd
