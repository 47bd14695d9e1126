#pragma once

#include <array>

#include "jit/shader/record_layout.hpp"
#include "raster/render_target.hpp"
#include "raster/state.hpp"

namespace weir::raster {

inline constexpr int32_t kSubpixels = 1 << kSubpixelBits;

/// Triangles are only clipped in x and y where they leave this band of pixels. Its width keeps the edge functions
/// within a tile in 32 bits.
inline constexpr int32_t kGuardBandLow = -8192;
inline constexpr int32_t kGuardBandHigh = 24576;

/// In pixels; right and bottom are exclusive.
struct PixelBox {
  int32_t left = 0;
  int32_t top = 0;
  int32_t right = 0;
  int32_t bottom = 0;

  static PixelBox of(const VkRect2D& rect);
  VkRect2D rect() const;
  bool isEmpty() const { return left >= right || top >= bottom; }
  PixelBox intersect(const PixelBox& other) const {
    return {std::max(left, other.left), std::max(top, other.top), std::min(right, other.right),
            std::min(bottom, other.bottom)};
  }
};

struct Viewport {
  /// From normalised device coordinates to pixels and depth.
  std::array<float, 3> scale{};
  std::array<float, 3> offset{};
  PixelBox scissor;  ///< Also within the viewport, which stands in for clipping in x and y.
};

/// What clipping and set-up need of the state, in the form that they need it.
struct SetupState {
  SetupState(const State& state, const RenderTarget& target, const jit::RecordLayout& recordLayout);

  RasterizationState rasterization;
  const jit::RecordLayout& layout;
  std::array<Viewport, kMaxViewports> viewports;
  uint32_t viewportCount;
  uint32_t layerCount;
  bool multisampled;
  bool clipsDepth;
  float nearPlane;  ///< As z / w.
  bool hasFloatDepth;
  /// The minimum resolvable difference. For floats, it is relative to the power of two below the largest depth.
  float depthBiasUnit;
};

}  // namespace weir::raster
