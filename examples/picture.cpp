#include "examples/picture.hpp"

#include <png.h>

#include <cmath>
#include <stdexcept>

namespace weir::example {
namespace {

constexpr size_t kChannels = 3;
constexpr Light kNight{0.0012f, 0.002f, 0.006f};
constexpr float kGlowStrength = 0.22f;
/// The share of a pixel's glow that reaches its neighbour.
constexpr float kGlowReach = 0.95f;

/// Smears `count` pixels, `step` apart, in the direction of the step.
void smear(Light* first, ptrdiff_t step, ptrdiff_t count) {
  Light carried = *first;
  for (ptrdiff_t i = 0; i < count; ++i) {
    Light& pixel = first[i * step];
    for (size_t c = 0; c < carried.size(); ++c) carried[c] = carried[c] * kGlowReach + pixel[c] * (1 - kGlowReach);
    pixel = carried;
  }
}

std::vector<Light> glowOf(const Exposure& exposure) {
  const ptrdiff_t width = exposure.width;
  const ptrdiff_t height = exposure.height;
  std::vector<Light> glow = exposure.pixels;
  for (ptrdiff_t y = 0; y < height; ++y) {
    smear(&glow[y * width], 1, width);
    smear(&glow[y * width + width - 1], -1, width);
  }
  for (ptrdiff_t x = 0; x < width; ++x) {
    smear(&glow[x], width, height);
    smear(&glow[(height - 1) * width + x], -width, height);
  }
  return glow;
}

uint8_t encode(float light) {
  const float shown = 1 - std::exp(-light);
  const float srgb = shown < 0.0031308f ? 12.92f * shown : 1.055f * std::pow(shown, 1 / 2.4f) - 0.055f;
  return static_cast<uint8_t>(std::lround(255 * srgb));
}

}  // namespace

void develop(const Exposure& exposure, const std::string& path) {
  const std::vector<Light> glow = glowOf(exposure);
  std::vector<uint8_t> bytes;
  bytes.reserve(glow.size() * kChannels);
  for (size_t i = 0; i < glow.size(); ++i) {
    for (size_t c = 0; c < kChannels; ++c) {
      bytes.push_back(encode(kNight[c] + exposure.pixels[i][c] + kGlowStrength * glow[i][c]));
    }
  }

  png_image png{
      .version = PNG_IMAGE_VERSION, .width = exposure.width, .height = exposure.height, .format = PNG_FORMAT_RGB};
  if (!png_image_write_to_file(&png, path.c_str(), 0, bytes.data(), 0, nullptr)) {
    throw std::runtime_error("Cannot write " + path + ": " + png.message);
  }
}

}  // namespace weir::example
