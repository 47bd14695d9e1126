#pragma once

#include "jit/texel/footprint.hpp"
#include "jit/texel/image_context.hpp"

/// Bilinear filtering of the commonest textures, those with a byte for each component, in 16-bit fixed point.
namespace weir::jit {

bool canFilterBytes(const ImageContext& context);

/// Sets only the components that the stored format has.
Color filterBytes(const ImageContext& context, const SamplePoint& point, const MipLevel& mip);

}  // namespace weir::jit
