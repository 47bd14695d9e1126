#include "icd/resources/image.hpp"

#include "base/error.hpp"
#include "icd/device/device.hpp"
#include "icd/device/properties.hpp"
#include "icd/resources/device_memory.hpp"
#include "icd/wsi/swapchain.hpp"

namespace weir::icd {

static_assert(kMemoryAlignment % image::kImageAlignment == 0);

Image::Image(const VkImageCreateInfo& info) : layout_(info) {
  if (std::max(layout_.size(), layout_.decodedSize()) > image::kMaxImageBytes)
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY);
}

Image::~Image() {
  if (compressedImages_ != nullptr) compressedImages_->remove(layout_);
}

void Image::addTo(CompressedImages& images) {
  images.add(layout_);
  compressedImages_ = &images;
}

VkResult vkCreateImage(VkDevice device, const VkImageCreateInfo* info, const VkAllocationCallbacks* callbacks,
                       VkImage* image) {
  return Image::create(allocatorFor(device, callbacks), image, *info);
}

void vkDestroyImage(VkDevice device, VkImage image, const VkAllocationCallbacks* callbacks) {
  Image::destroy(allocatorFor(device, callbacks), image);
}

void vkGetDeviceImageMemoryRequirements(VkDevice /*device*/, const VkDeviceImageMemoryRequirements* info,
                                        VkMemoryRequirements2* requirements) {
  describeMemoryNeed(image::Layout(*info->pCreateInfo).size(), *requirements);
}

void vkGetImageMemoryRequirements2(VkDevice /*device*/, const VkImageMemoryRequirementsInfo2* info,
                                   VkMemoryRequirements2* requirements) {
  describeMemoryNeed(layoutOf(info->image).size(), *requirements);
}

void vkGetImageMemoryRequirements(VkDevice /*device*/, VkImage image, VkMemoryRequirements* requirements) {
  VkMemoryRequirements2 chained{};
  describeMemoryNeed(layoutOf(image).size(), chained);
  *requirements = chained.memoryRequirements;
}

VkResult vkBindImageMemory(VkDevice device, VkImage image, VkDeviceMemory memory, VkDeviceSize offset) {
  Image::from(image).bind(DeviceMemory::from(memory).at(offset));
  if (layoutOf(image).decodedCopyCount() != 0) Image::from(image).addTo(Device::from(device).compressedImages());
  return VK_SUCCESS;
}

VkResult vkBindImageMemory2(VkDevice device, uint32_t count, const VkBindImageMemoryInfo* infos) {
  for (const auto& info : std::span(infos, count)) {
    const auto* alias = findInChain<VkBindImageMemorySwapchainInfoKHR>(info.pNext);
    if (alias != nullptr && alias->swapchain != VK_NULL_HANDLE) {
      Image::from(info.image).bind(Swapchain::from(alias->swapchain).memoryOf(alias->imageIndex));
    } else {
      vkBindImageMemory(device, info.image, info.memory, info.memoryOffset);
    }
  }
  return VK_SUCCESS;
}

void vkGetImageSubresourceLayout(VkDevice /*device*/, VkImage image, const VkImageSubresource* subresource,
                                 VkSubresourceLayout* layout) {
  *layout = layoutOf(image).subresourceLayout(*subresource);
}

void vkGetImageSubresourceLayout2KHR(VkDevice /*device*/, VkImage image, const VkImageSubresource2KHR* subresource,
                                     VkSubresourceLayout2KHR* layout) {
  layout->subresourceLayout = layoutOf(image).subresourceLayout(subresource->imageSubresource);
}

void vkGetDeviceImageSubresourceLayoutKHR(VkDevice /*device*/, const VkDeviceImageSubresourceInfoKHR* info,
                                          VkSubresourceLayout2KHR* layout) {
  layout->subresourceLayout = image::Layout(*info->pCreateInfo).subresourceLayout(info->pSubresource->imageSubresource);
}

}  // namespace weir::icd
