#include "icd/resources/views.hpp"

#include "icd/device/device.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/resources/image.hpp"

namespace weir::icd {

ImageView::ImageView(Device& device, const VkImageViewCreateInfo& info)
    : image_(layoutOf(info.image)), info_(info), data_(jit::describeImageView(image_, info)) {
  info_.pNext = nullptr;
  if (image_.showsBlocksAs(info.format)) {
    blockViews_ = &device.blockViews();
    blockViews_->add(*this);
  } else if (image_.decodedCopyCount() != 0) {
    compressedImages_ = &device.compressedImages();
    compressedImages_->add(*this);
  }
}

ImageView::~ImageView() {
  if (showsBlocks()) blockViews_->remove(*this);
  if (compressedImages_ != nullptr) compressedImages_->remove(*this);
}

BufferView::BufferView(const VkBufferViewCreateInfo& info)
    : data_(jit::describeTexelBuffer(rangeOf(info.buffer, info.offset, info.range), info.format)) {}

VkResult vkCreateImageView(VkDevice device, const VkImageViewCreateInfo* info, const VkAllocationCallbacks* callbacks,
                           VkImageView* view) {
  return ImageView::create(allocatorFor(device, callbacks), view, Device::from(device), *info);
}

void vkDestroyImageView(VkDevice device, VkImageView view, const VkAllocationCallbacks* callbacks) {
  ImageView::destroy(allocatorFor(device, callbacks), view);
}

VkResult vkCreateBufferView(VkDevice device, const VkBufferViewCreateInfo* info, const VkAllocationCallbacks* callbacks,
                            VkBufferView* view) {
  return BufferView::create(allocatorFor(device, callbacks), view, *info);
}

void vkDestroyBufferView(VkDevice device, VkBufferView view, const VkAllocationCallbacks* callbacks) {
  BufferView::destroy(allocatorFor(device, callbacks), view);
}

VkResult vkCreateSampler(VkDevice device, const VkSamplerCreateInfo* info, const VkAllocationCallbacks* callbacks,
                         VkSampler* sampler) {
  return Sampler::create(allocatorFor(device, callbacks), sampler, *info);
}

void vkDestroySampler(VkDevice device, VkSampler sampler, const VkAllocationCallbacks* callbacks) {
  Sampler::destroy(allocatorFor(device, callbacks), sampler);
}

}  // namespace weir::icd
