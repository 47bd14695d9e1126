#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstddef>
#include <cstdint>

#include "base/address_range.hpp"
#include "base/limits.hpp"
#include "image/layout.hpp"

/// What image routines read at run time. The rest of a view or a sampler is in its key, and so in the routine's code.
namespace weir::jit {

// The device's limits, as far as they follow from the routines.
inline constexpr uint32_t kSubtexelBits = 8;  ///< subTexelPrecisionBits and mipmapPrecisionBits.
inline constexpr uint32_t kMaxTexelBufferElements = 1U << 27;
inline constexpr int32_t kMinTexelOffset = -32;  ///< For gathers too.
inline constexpr int32_t kMaxTexelOffset = 31;
inline constexpr float kMaxAnisotropy = 16;
inline constexpr float kMaxLodBias = 16;

struct ImageViewData {
  /// An entry for each of the view's levels. A table is one vector, so that lanes look up their levels with a permute.
  using LevelTable = std::array<uint32_t, kLanes>;

  LevelTable width{};
  LevelTable height{};
  LevelTable slices{};  ///< Depth, or layers.
  LevelTable rowPitch{};
  LevelTable slicePitch{};
  LevelTable offset{};  ///< From `data`.
  std::byte* data = nullptr;
  uint32_t levels = 1;
  uint32_t samples = 1;
  uint32_t samplePitch = 0;
  uint32_t key = 0;  ///< The descriptor's imageKey. Never 0, which is the null descriptor.
  /// A write through a view that shows blocks sets this, since it leaves the image's decoded copy behind.
  mutable uint32_t wasWritten = 0;
};

struct SamplerData {
  std::array<uint32_t, 4> borderColor{};  ///< Floats or integers.
  float lodBias = 0;
  float minLod = 0;
  float maxLod = 0;
  float maxAnisotropy = 1;
  uint32_t key = 0;  ///< The descriptor's samplerKey. Never 0.
};

/// The image must be bound to memory. A view of both depth and stencil reads depth.
ImageViewData describeImageView(const image::Layout& image, const VkImageViewCreateInfo& info);
ImageViewData describeTexelBuffer(AddressRange range, VkFormat format);
/// Reads the reduction mode and the custom border colour from the chain.
SamplerData describeSampler(const VkSamplerCreateInfo& info);

}  // namespace weir::jit
