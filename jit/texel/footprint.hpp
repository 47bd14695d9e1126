#pragma once

#include <optional>

#include "jit/texel/cube.hpp"
#include "jit/texel/image_context.hpp"

/// Where a sample is taken, and how much of the image it covers.
namespace weir::jit {

struct SamplePoint {
  Axes coordinates;  ///< Within a layer or a cube face.
  Value slice;       ///< Of the layer, or of its first face; within the view. Not set without layers.
  std::optional<CubeProjection> cube;
};

SamplePoint readSamplePoint(const ImageContext& context);

struct Footprint {
  Value biasedLod;
  Value lod;       ///< Within the limits of the sampler and the instruction.
  Value tapCount;  ///< A whole float from 1 to kMaxAnisotropy. Not set if filtering is isotropic.
  Axes longAxis;   ///< What the taps are spread along, in coordinates.
};

bool isAnisotropic(const ImageContext& context);
Footprint measureFootprint(const ImageContext& context, const SamplePoint& point);

}  // namespace weir::jit
