#pragma once

#include <atomic>

#include "icd/object.hpp"
#include "icd/resources/block_views.hpp"
#include "jit/texel/image_data.hpp"

/// The objects that image descriptors point into.
namespace weir::icd {

class CompressedImages;
class Device;

class ImageView : public Object<ImageView, VkImageView> {
 public:
  ImageView(Device& device, const VkImageViewCreateInfo& info);
  ~ImageView();

  const jit::ImageViewData& data() const { return data_; }
  const image::Layout& image() const { return image_; }
  VkFormat format() const { return info_.format; }
  const VkImageSubresourceRange& range() const { return info_.subresourceRange; }
  /// An attachment has all of its format's aspects, whichever the view names. Empty if it lacks this one.
  image::Surface attachmentSurface(VkImageAspectFlags aspect) const { return image_.attachmentSurface(info_, aspect); }

  bool showsBlocks() const { return blockViews_ != nullptr; }
  void noteWritten() const { std::atomic_ref(data_.wasWritten) = 1; }
  bool takeWritten() const { return std::atomic_ref(data_.wasWritten).exchange(0) != 0; }

 private:
  // Each is null unless it lists this view.
  BlockViews* blockViews_ = nullptr;
  CompressedImages* compressedImages_ = nullptr;
  const image::Layout& image_;
  VkImageViewCreateInfo info_;
  jit::ImageViewData data_;
};

class BufferView : public Object<BufferView, VkBufferView> {
 public:
  explicit BufferView(const VkBufferViewCreateInfo& info);
  const jit::ImageViewData& data() const { return data_; }

 private:
  jit::ImageViewData data_;
};

class Sampler : public Object<Sampler, VkSampler> {
 public:
  explicit Sampler(const VkSamplerCreateInfo& info) : data_(jit::describeSampler(info)) {}
  const jit::SamplerData& data() const { return data_; }

 private:
  jit::SamplerData data_;
};

}  // namespace weir::icd
