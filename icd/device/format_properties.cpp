#include <algorithm>
#include <bit>

#include "base/limits.hpp"
#include "icd/device/properties.hpp"
#include "icd/structs.hpp"
#include "image/layout.hpp"

namespace weir::icd {
namespace {

constexpr VkFormatFeatureFlags2 kAttachmentFeatures =
    VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT | VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT;

struct UsageRule {
  VkImageUsageFlags usage;
  VkFormatFeatureFlags2 needsOneOf;
};

constexpr UsageRule kUsageRules[] = {
    {VK_IMAGE_USAGE_TRANSFER_SRC_BIT, VK_FORMAT_FEATURE_2_TRANSFER_SRC_BIT},
    {VK_IMAGE_USAGE_TRANSFER_DST_BIT, VK_FORMAT_FEATURE_2_TRANSFER_DST_BIT},
    {VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_2_SAMPLED_IMAGE_BIT},
    {VK_IMAGE_USAGE_STORAGE_BIT, VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT},
    {VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, VK_FORMAT_FEATURE_2_DEPTH_STENCIL_ATTACHMENT_BIT},
    {VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT, kAttachmentFeatures},
};

constexpr VkImageCreateFlags kSupportedFlags =
    VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT | VK_IMAGE_CREATE_ALIAS_BIT |
    VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT | VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT |
    VK_IMAGE_CREATE_EXTENDED_USAGE_BIT;

VkFormatFeatureFlags olderFlagsOf(VkFormatFeatureFlags2 features) {
  return features & VK_FORMAT_FEATURE_FLAG_BITS_MAX_ENUM;
}

VkFormatFeatureFlags2 featuresOf(VkFormat format, VkImageTiling tiling) {
  if (tiling == VK_IMAGE_TILING_LINEAR) return image::formatFeatures(format).linear;
  return tiling == VK_IMAGE_TILING_OPTIMAL ? image::formatFeatures(format).optimal : 0;
}

bool canBeViewedAs(const image::FormatInfo& format, const image::FormatInfo& view, VkImageCreateFlags flags) {
  if (!format.isColor() || !view.isColor() || format.bytes != view.bytes || view.isCompressed()) return false;
  return !format.isCompressed() || (flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT) != 0;
}

/// With extended usage, it is enough that some view's format allows a usage.
VkFormatFeatureFlags2 featuresOfViews(const VkPhysicalDeviceImageFormatInfo2& info) {
  VkFormatFeatureFlags2 features = featuresOf(info.format, info.tiling);
  if ((info.flags & VK_IMAGE_CREATE_EXTENDED_USAGE_BIT) == 0) return features;
  // The formats of Vulkan 1.0 include the most capable one of each size.
  for (int value = VK_FORMAT_R4G4_UNORM_PACK8; value <= VK_FORMAT_E5B9G9R9_UFLOAT_PACK32; ++value) {
    const auto view = static_cast<VkFormat>(value);
    if (canBeViewedAs(image::formatInfo(info.format), image::formatInfo(view), info.flags))
      features |= featuresOf(view, info.tiling);
  }
  return features;
}

bool isSupported(const VkPhysicalDeviceImageFormatInfo2& info) {
  const auto* external = findInChain<VkPhysicalDeviceExternalImageFormatInfo>(info.pNext);
  if (external != nullptr && external->handleType != 0) return false;
  if (featuresOf(info.format, info.tiling) == 0 || (info.flags & ~kSupportedFlags) != 0) return false;
  if (static_cast<uint32_t>(info.type) > VK_IMAGE_TYPE_3D) return false;

  const auto* stencil = findInChain<VkImageStencilUsageCreateInfo>(info.pNext);
  const VkImageUsageFlags usage = info.usage | (stencil != nullptr ? stencil->stencilUsage : 0);
  const VkFormatFeatureFlags2 features = featuresOfViews(info);
  return std::ranges::all_of(kUsageRules, [=](const UsageRule& rule) {
    return (usage & rule.usage) == 0 || (features & rule.needsOneOf) != 0;
  });
}

VkExtent3D largestExtent(VkImageType type) {
  if (type == VK_IMAGE_TYPE_3D) return {kMaxImageSize3D, kMaxImageSize3D, kMaxImageSize3D};
  return {kMaxImageSize, type == VK_IMAGE_TYPE_2D ? kMaxImageSize : 1, 1};
}

bool allowsMultisampling(const VkPhysicalDeviceImageFormatInfo2& info) {
  return info.type == VK_IMAGE_TYPE_2D && info.tiling == VK_IMAGE_TILING_OPTIMAL &&
         (info.flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT) == 0 &&
         (featuresOf(info.format, info.tiling) & kAttachmentFeatures) != 0;
}

}  // namespace

void vkGetPhysicalDeviceFormatProperties(VkPhysicalDevice /*device*/, VkFormat format, VkFormatProperties* properties) {
  const image::FormatFeatures features = image::formatFeatures(format);
  *properties = {olderFlagsOf(features.linear), olderFlagsOf(features.optimal), olderFlagsOf(features.buffer)};
}

void vkGetPhysicalDeviceFormatProperties2(VkPhysicalDevice device, VkFormat format, VkFormatProperties2* properties) {
  vkGetPhysicalDeviceFormatProperties(device, format, &properties->formatProperties);
  const image::FormatFeatures features = image::formatFeatures(format);
  fillOutput<VkFormatProperties3>(properties->pNext, {.linearTilingFeatures = features.linear,
                                                      .optimalTilingFeatures = features.optimal,
                                                      .bufferFeatures = features.buffer});
}

VkResult vkGetPhysicalDeviceImageFormatProperties2(VkPhysicalDevice /*device*/,
                                                   const VkPhysicalDeviceImageFormatInfo2* info,
                                                   VkImageFormatProperties2* properties) {
  properties->imageFormatProperties = {};
  fillOutput<VkExternalImageFormatProperties>(properties->pNext, {});
  fillOutput<VkSamplerYcbcrConversionImageFormatProperties>(properties->pNext,
                                                            {.combinedImageSamplerDescriptorCount = 1});
  if (!isSupported(*info)) return VK_ERROR_FORMAT_NOT_SUPPORTED;

  const VkExtent3D extent = largestExtent(info->type);
  properties->imageFormatProperties = {
      .maxExtent = extent,
      .maxMipLevels = static_cast<uint32_t>(std::bit_width(extent.width)),
      .maxArrayLayers = info->type == VK_IMAGE_TYPE_3D ? 1 : kMaxImageLayers,
      .sampleCounts = allowsMultisampling(*info) ? kSampleCounts : VkSampleCountFlags{VK_SAMPLE_COUNT_1_BIT},
      .maxResourceSize = image::kMaxImageBytes};
  return VK_SUCCESS;
}

VkResult vkGetPhysicalDeviceImageFormatProperties(VkPhysicalDevice device, VkFormat format, VkImageType type,
                                                  VkImageTiling tiling, VkImageUsageFlags usage,
                                                  VkImageCreateFlags flags, VkImageFormatProperties* properties) {
  const VkPhysicalDeviceImageFormatInfo2 info{
      .format = format, .type = type, .tiling = tiling, .usage = usage, .flags = flags};
  VkImageFormatProperties2 chained{};
  const VkResult result = vkGetPhysicalDeviceImageFormatProperties2(device, &info, &chained);
  *properties = chained.imageFormatProperties;
  return result;
}

}  // namespace weir::icd
