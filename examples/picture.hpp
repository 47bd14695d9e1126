#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace weir::example {

/// Linear red, green, blue and an unused alpha, with no upper limit.
using Light = std::array<float, 4>;

struct Exposure {
  uint32_t width;
  uint32_t height;
  std::vector<Light> pixels;
};

/// Adds a glow, compresses the highlights and writes an sRGB PNG. Throws if it cannot write.
void develop(const Exposure& exposure, const std::string& path);

}  // namespace weir::example
