// Timing a render pass, and reading its result back.
#pragma once

#include <functional>

#include "bench/workload.hpp"
#include "kit/kit.hpp"

namespace weir::bench {

/// Filters one whole mip level into another.
void blit(const kit::Commands& commands, const kit::Image& source, uint32_t sourceMip, const kit::Image& target,
          uint32_t targetMip);

/// For an RGBA8 picture.
Measurement measurementOf(double milliseconds, const kit::Image& picture);
/// For a picture of any colour format.
Measurement convertedMeasurement(double milliseconds, const kit::Device& device, const kit::Image& picture);

/// Times a pass that clears its attachments, draws, and stores the result.
Measurement measurePass(const kit::Device& device, kit::Rendering rendering,
                        const std::function<void(kit::Commands&)>& draw);

}  // namespace weir::bench
