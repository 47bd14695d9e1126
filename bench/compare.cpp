#include "bench/compare.hpp"

#include <array>
#include <cstdio>
#include <cstring>

namespace weir::bench {
namespace {

/// Relative above 1, and absolute below.
constexpr float kFloatTolerance = 1e-3f;

// Drivers differ by a level or so in filtering and blending, and by any amount in a few pixels on edges.
struct PixelTolerance {
  double meanLevels;
  double outlierShare;
};
constexpr PixelTolerance kPixelTolerance{1, 0.002};
constexpr PixelTolerance kSceneTolerance{1.5, 0.01};
constexpr int kOutlierLevels = 12;

constexpr size_t kElementSize = 4;

template <typename... Values>
std::string formatted(const char* format, Values... values) {
  std::array<char, 160> text{};
  std::snprintf(text.data(), text.size(), format, values...);
  return text.data();
}

float floatAt(std::span<const std::byte> bytes, size_t index) {
  float value = 0;
  std::memcpy(&value, &bytes[index * sizeof(float)], sizeof(float));
  return value;
}

Agreement compareFloats(std::span<const std::byte> first, std::span<const std::byte> second) {
  float largest = 0;
  for (size_t i = 0; i < first.size() / sizeof(float); ++i) {
    const float one = floatAt(first, i);
    const float other = floatAt(second, i);
    const float error = std::abs(one - other) / std::max(1.0f, std::abs(other));
    if (std::isnan(error) || error > kFloatTolerance)
      return {false, formatted("float %zu is %g, not %g", i, one, other)};
    largest = std::max(largest, error);
  }
  return {true, formatted("largest error %.1e", largest)};
}

Agreement comparePixels(std::span<const std::byte> first, std::span<const std::byte> second, PixelTolerance tolerance) {
  double total = 0;
  size_t outliers = 0;
  for (size_t pixel = 0; pixel < first.size(); pixel += kElementSize) {
    int largest = 0;
    for (size_t i = pixel; i < pixel + kElementSize; ++i) {
      const int difference = std::abs(std::to_integer<int>(first[i]) - std::to_integer<int>(second[i]));
      total += difference;
      largest = std::max(largest, difference);
    }
    if (largest > kOutlierLevels) ++outliers;
  }
  const double mean = total / first.size();
  const double share = static_cast<double>(outliers * kElementSize) / first.size();
  return {mean <= tolerance.meanLevels && share <= tolerance.outlierShare,
          formatted("mean difference %.2f levels, %.3f %% of pixels over %d", mean, 100 * share, kOutlierLevels)};
}

}  // namespace

Agreement compare(OutputKind kind, std::span<const std::byte> first, std::span<const std::byte> second) {
  if (first.size() != second.size() || first.empty() || first.size() % kElementSize != 0) {
    return {false, formatted("%zu bytes against %zu", first.size(), second.size())};
  }
  if (kind == OutputKind::Floats) return compareFloats(first, second);
  return comparePixels(first, second, kind == OutputKind::Pixels ? kPixelTolerance : kSceneTolerance);
}

}  // namespace weir::bench
