#include "jit/texel/image_data.hpp"

#include <algorithm>
#include <bit>

#include "base/chain.hpp"
#include "jit/texel/image_keys.hpp"

namespace weir::jit {
namespace {

static_assert(image::kMaxLevels <= kLanes);

uint32_t viewKey(VkFormat format, const VkComponentMapping& mapping, uint32_t levels, bool showsBlocks) {
  const std::array swizzles = {mapping.r, mapping.g, mapping.b, mapping.a};
  uint32_t sources = 0;
  for (uint32_t i = 0; i < 4; ++i) {
    uint32_t source = swizzles[i] - VK_COMPONENT_SWIZZLE_R;
    if (swizzles[i] == VK_COMPONENT_SWIZZLE_IDENTITY) source = i;
    if (swizzles[i] == VK_COMPONENT_SWIZZLE_ZERO) source = ViewKey::kZero;
    if (swizzles[i] == VK_COMPONENT_SWIZZLE_ONE) source = ViewKey::kOne;
    sources |= source << 3 * i;
  }
  return std::bit_cast<uint32_t>(ViewKey{.formatIndex = image::formatIndex(format),
                                         .sources = sources,
                                         .hasLevels = levels > 1,
                                         .showsBlocks = showsBlocks});
}

std::array<uint32_t, 4> borderColor(const VkSamplerCreateInfo& info) {
  constexpr auto kOne = std::bit_cast<uint32_t>(1.0F);
  switch (info.borderColor) {
    case VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK: return {0, 0, 0, kOne};
    case VK_BORDER_COLOR_INT_OPAQUE_BLACK: return {0, 0, 0, 1};
    case VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE: return {kOne, kOne, kOne, kOne};
    case VK_BORDER_COLOR_INT_OPAQUE_WHITE: return {1, 1, 1, 1};
    case VK_BORDER_COLOR_FLOAT_CUSTOM_EXT:
    case VK_BORDER_COLOR_INT_CUSTOM_EXT: {
      const auto* custom = findStruct<VkSamplerCustomBorderColorCreateInfoEXT>(
          info.pNext, VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT);
      return custom != nullptr ? std::to_array(custom->customBorderColor.uint32) : std::array<uint32_t, 4>{};
    }
    default: return {};
  }
}

uint32_t samplerKey(const VkSamplerCreateInfo& info) {
  const bool mipLinear = info.mipmapMode == VK_SAMPLER_MIPMAP_MODE_LINEAR;
  SamplerKey key{.magLinear = info.magFilter == VK_FILTER_LINEAR,
                 .minLinear = info.minFilter == VK_FILTER_LINEAR,
                 .mipLinear = mipLinear,
                 .baseLevelOnly = info.maxLod <= (mipLinear ? 0 : 0.5F),
                 .anisotropic = info.anisotropyEnable != VK_FALSE && info.maxAnisotropy > 1,
                 .unnormalized = info.unnormalizedCoordinates != VK_FALSE,
                 .nonSeamless = (info.flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) != 0};
  key.addressModes = info.addressModeU | info.addressModeV << 3 | info.addressModeW << 6;
  if (info.compareEnable != VK_FALSE) key.compareOp = info.compareOp;
  if (const auto* reduction = findStruct<VkSamplerReductionModeCreateInfo>(
          info.pNext, VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO)) {
    key.reduction = reduction->reductionMode;
  }
  return std::bit_cast<uint32_t>(key);
}

}  // namespace

ImageViewData describeImageView(const image::Layout& image, const VkImageViewCreateInfo& info) {
  const VkImageSubresourceRange& range = info.subresourceRange;
  const VkImageAspectFlags aspect = range.aspectMask & -range.aspectMask;
  const uint32_t maxSlices = info.viewType == VK_IMAGE_VIEW_TYPE_3D ? VK_REMAINING_ARRAY_LAYERS : range.layerCount;
  ImageViewData view{.levels = image.resolve(range).levelCount, .samples = image.samples()};
  for (uint32_t level = 0; level < view.levels; ++level) {
    const image::Surface surface = image.readableSurface(info.format, aspect, range.baseMipLevel + level);
    std::byte* first = surface.row(0, range.baseArrayLayer);
    if (level == 0) {
      view.data = first;
      view.samplePitch = surface.samplePitch;
    }
    view.width[level] = surface.width;
    view.height[level] = surface.height;
    view.slices[level] = std::min(maxSlices, surface.slices - range.baseArrayLayer);
    view.rowPitch[level] = surface.rowPitch;
    view.slicePitch[level] = surface.slicePitch;
    view.offset[level] = first - view.data;
  }
  view.key = viewKey(image::surfaceFormat(info.format, aspect), info.components, view.levels,
                     image.showsBlocksAs(info.format));
  return view;
}

ImageViewData describeTexelBuffer(AddressRange range, VkFormat format) {
  // Lanes that are out of range load the first texel, so there has to be one.
  static constexpr std::array<std::byte, image::kOverreadBytes> kNoTexels{};
  const size_t texelBytes = std::max<size_t>(image::formatInfo(format).bytes, 1);
  const auto count = static_cast<uint32_t>(std::min<size_t>(range.size() / texelBytes, kMaxTexelBufferElements));
  return {.width = {count},
          .height = {1},
          .slices = {1},
          .data = count != 0 ? range.data() : const_cast<std::byte*>(kNoTexels.data()),
          .key = viewKey(format, {}, 1, false)};
}

SamplerData describeSampler(const VkSamplerCreateInfo& info) {
  return {.borderColor = borderColor(info),
          .lodBias = std::clamp(info.mipLodBias, -kMaxLodBias, kMaxLodBias),
          .minLod = info.minLod,
          .maxLod = info.maxLod,
          .maxAnisotropy = info.maxAnisotropy > 1 ? std::min(info.maxAnisotropy, kMaxAnisotropy) : 1,
          .key = samplerKey(info)};
}

}  // namespace weir::jit
