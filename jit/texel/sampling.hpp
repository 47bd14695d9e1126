#pragma once

#include "jit/texel/image_context.hpp"

/// The image routines that use a sampler.
namespace weir::jit {

void emitSample(const ImageContext& context);
void emitGather(const ImageContext& context);
void emitQueryLod(const ImageContext& context);

}  // namespace weir::jit
