#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

namespace weir::bench {

enum class OutputKind {
  Floats,
  Pixels,
  /// Pixels that depend more on what Vulkan leaves open, such as the anisotropic filter.
  ScenePixels,
};

/// How overlapping surfaces are drawn. Opaque ones go back to front, so a driver may skip those that end up hidden.
enum class Layering { Opaque, FrontToBack, Blended };

struct Measurement {
  double milliseconds = 0;
  /// 32-bit floats, or RGBA8 pixels in rows of `width`.
  std::vector<std::byte> output;
  uint32_t width = 0;
};

/// Thrown by a workload that the driver lacks a feature for.
class Unsupported : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The factor on a workload's amount of work.
struct Scale {
  double factor = 1;

  /// Scales one of `dimensions` counts whose product is the work.
  uint32_t operator()(uint32_t count, int dimensions = 1) const {
    return static_cast<uint32_t>(std::max(1.0, std::round(count * std::pow(factor, 1.0 / dimensions))));
  }
};

/// Gives the same numbers everywhere, which the standard library's distributions do not promise.
class Random {
 public:
  float between(float low, float high) {
    state_ = state_ * 6364136223846793005u + 1442695040888963407u;
    return low + (high - low) * static_cast<float>(state_ >> 40) * 0x1p-24f;
  }

 private:
  uint64_t state_ = 1;
};

template <typename T>
std::vector<std::byte> bytesOf(const std::vector<T>& values) {
  const auto bytes = std::as_bytes(std::span(values));
  return {bytes.begin(), bytes.end()};
}

// Each workload makes its own device, and runs alone in its process.

Measurement copyParticleBytes(Scale scale);
Measurement captureParticles(Scale scale);
Measurement captureSkinning(Scale scale);
Measurement captureGeometry(Scale scale);
Measurement captureTessellation(Scale scale);
Measurement captureSmallDraws(Scale scale);
Measurement capturePausedDraws(Scale scale);
Measurement captureRestartedStrips(Scale scale);
Measurement captureAndDrawPoints(Scale scale);

Measurement renderSmallTriangles(Scale scale);
Measurement renderDepthLayers(Scale scale, Layering layering);
Measurement renderMultisampled(Scale scale, Layering layering);
Measurement renderBlendedLayers(Scale scale);
Measurement renderRayMarch(Scale scale);

Measurement renderSmallDraws(Scale scale, Layering layering);
Measurement renderPanels(Scale scale);
Measurement renderStateChanges(Scale scale);
Measurement renderCutouts(Scale scale);
Measurement renderPoints(Scale scale);

Measurement renderGBuffer(Scale scale);
Measurement renderAnisotropic(Scale scale);
Measurement renderShadows(Scale scale);
Measurement renderMaterials(Scale scale);

Measurement renderOverlay(Scale scale);
Measurement blurHalfFloats(Scale scale);
Measurement sharpenImage(Scale scale);
Measurement blitMipmaps(Scale scale);
Measurement renderCompressed(Scale scale);
Measurement uploadCompressed(Scale scale);
Measurement uploadPlain(Scale scale);

Measurement multiplyMatrices(Scale scale);

Measurement createPipelines(Scale scale);
Measurement startToFirstTriangle(Scale scale);
Measurement startToFrame(Scale scale, uint32_t frames);

}  // namespace weir::bench
