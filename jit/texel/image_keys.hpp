#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

/// The bits of a descriptor's two keys.
namespace weir::jit {

/// The shape of a view is not here: it follows from the operation.
struct ViewKey {
  /// Sources of a component, after 0 to 3 for red to alpha.
  static constexpr uint32_t kZero = 4;
  static constexpr uint32_t kOne = 5;

  uint32_t formatIndex : 8 = 0;  ///< Of one aspect.
  uint32_t sources : 12 = 0;
  uint32_t hasLevels : 1 = 0;    ///< More than one.
  uint32_t showsBlocks : 1 = 0;  ///< Each texel is a block of a compressed image.
  uint32_t unused : 10 = 0;

  uint32_t sourceOf(uint32_t component) const { return sources >> 3 * component & 7; }
};

struct SamplerKey {
  uint32_t isSampler : 1 = 1;
  uint32_t magLinear : 1 = 0;
  uint32_t minLinear : 1 = 0;
  uint32_t mipLinear : 1 = 0;
  uint32_t baseLevelOnly : 1 = 0;
  uint32_t anisotropic : 1 = 0;
  uint32_t unnormalized : 1 = 0;
  uint32_t nonSeamless : 1 = 0;
  uint32_t addressModes : 9 = 0;
  uint32_t compareOp : 3 = 0;
  uint32_t reduction : 2 = 0;
  uint32_t unused : 10 = 0;

  VkSamplerAddressMode addressMode(uint32_t axis) const {
    return static_cast<VkSamplerAddressMode>(addressModes >> 3 * axis & 7);
  }
};

}  // namespace weir::jit
