#include "kit/image.hpp"

#include <algorithm>

#include "kit/commands.hpp"

namespace weir::kit {
namespace {

VkImageUsageFlags usageOf(const Device& device, const ImageInfo& info) {
  const VkFormatFeatureFlags features = device.formatProperties(info.format).optimalTilingFeatures;
  VkImageUsageFlags usage = info.moreUsage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
  if (features & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT) usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
  if (features & VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT) usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  if (features & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT) usage |= VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  return usage;
}

VkImageCreateFlags flagsOf(const ImageInfo& info) {
  constexpr VkImageCreateFlags kShowsBlocks = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT |
                                              VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT;
  return (info.cube ? VkImageCreateFlags{VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT} : 0) |
         (info.blockFormat != VK_FORMAT_UNDEFINED ? kShowsBlocks : 0);
}

VkImageViewType viewTypeOf(const ImageInfo& info) {
  if (info.depth > 1) return VK_IMAGE_VIEW_TYPE_3D;
  if (info.cube) return info.layers > 6 ? VK_IMAGE_VIEW_TYPE_CUBE_ARRAY : VK_IMAGE_VIEW_TYPE_CUBE;
  return info.layers > 1 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D;
}

}  // namespace

VkImageAspectFlags aspectsOf(VkFormat format) {
  switch (format) {
    case VK_FORMAT_D16_UNORM:
    case VK_FORMAT_X8_D24_UNORM_PACK32:
    case VK_FORMAT_D32_SFLOAT: return VK_IMAGE_ASPECT_DEPTH_BIT;
    case VK_FORMAT_S8_UINT: return VK_IMAGE_ASPECT_STENCIL_BIT;
    case VK_FORMAT_D16_UNORM_S8_UINT:
    case VK_FORMAT_D24_UNORM_S8_UINT:
    case VK_FORMAT_D32_SFLOAT_S8_UINT: return VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    default: return VK_IMAGE_ASPECT_COLOR_BIT;
  }
}

Image::Image(const Device& device, const ImageInfo& info) : device_(&device), info_(info) {
  image_ = create(device, vkCreateImage, vkDestroyImage,
                  {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                   .flags = flagsOf(info),
                   .imageType = info.depth > 1 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
                   .format = info.format,
                   .extent = extent(),
                   .mipLevels = info.mips,
                   .arrayLayers = info.layers,
                   .samples = info.samples,
                   .usage = usageOf(device, info)});
  VkMemoryRequirements requirements{};
  vkGetImageMemoryRequirements(device, image_, &requirements);
  memory_ = device.allocate(requirements);
  check(vkBindImageMemory(device, image_, memory_, 0), "vkBindImageMemory");
  view_ = makeView(viewTypeOf(info), range());

  const VkImageMemoryBarrier toGeneral{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                       .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                       .image = image_,
                                       .subresourceRange = range()};
  run(device, [&](Commands& commands) {
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                         nullptr, 0, nullptr, 1, &toGeneral);
  });
}

VkExtent3D Image::extent(uint32_t mip) const {
  return {std::max(info_.width >> mip, 1U), std::max(info_.height >> mip, 1U), std::max(info_.depth >> mip, 1U)};
}

VkImageSubresourceLayers Image::layers(Subresource where) const {
  const VkImageAspectFlags aspects = aspectsOf(info_.format);
  const VkImageAspectFlags firstAspect = aspects & ~(aspects - 1);
  return {where.aspect != 0 ? where.aspect : firstAspect, where.mip, where.layer, 1};
}

Owned<VkImageView> Image::makeView(VkImageViewType type, const VkImageSubresourceRange& range,
                                   VkComponentMapping swizzle) const {
  return create(*device_, vkCreateImageView, vkDestroyImageView,
                {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                 .image = image_,
                 .viewType = type,
                 .format = info_.blockFormat != VK_FORMAT_UNDEFINED ? info_.blockFormat : info_.format,
                 .components = swizzle,
                 .subresourceRange = range});
}

void Image::copyFrom(const Buffer& source, Subresource where) const {
  const VkBufferImageCopy region{.imageSubresource = layers(where), .imageExtent = extent(where.mip)};
  run(*device_, [&](Commands& commands) {
    vkCmdCopyBufferToImage(commands, source, image_, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  });
}

Buffer Image::copyToBuffer(size_t texelSize, Subresource where) const {
  const VkExtent3D size = extent(where.mip);
  const VkBufferImageCopy region{.imageSubresource = layers(where), .imageExtent = size};
  Buffer target(*device_, texelSize * size.width * size.height * size.depth);
  run(*device_, [&](Commands& commands) {
    vkCmdCopyImageToBuffer(commands, image_, VK_IMAGE_LAYOUT_GENERAL, target, 1, &region);
  });
  return target;
}

Sampler makeSampler(const Device& device, const SamplerInfo& info) {
  return create(device, vkCreateSampler, vkDestroySampler,
                {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                 .magFilter = info.filter,
                 .minFilter = info.filter,
                 .mipmapMode = info.mipmapMode,
                 .addressModeU = info.addressMode,
                 .addressModeV = info.addressMode,
                 .addressModeW = info.addressMode,
                 .anisotropyEnable = info.maxAnisotropy > 1,
                 .maxAnisotropy = info.maxAnisotropy,
                 .compareEnable = info.compare != VK_COMPARE_OP_NEVER,
                 .compareOp = info.compare,
                 .maxLod = VK_LOD_CLAMP_NONE,
                 .borderColor = info.borderColor});
}

}  // namespace weir::kit
