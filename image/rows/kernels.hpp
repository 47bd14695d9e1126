#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "base/cpu.hpp"
#include "image/format.hpp"

/// The inner loops of blits, resolves and conversions. They exist as plain code and as vector code for each CPU level,
/// and all give the same bits but for the payloads of NaNs.
namespace weir::image {

/// The most texels that a kernel takes. A few runs fit the first-level cache.
inline constexpr size_t kRunTexels = 256;

/// A value for each texel of a run. Kernels work in whole vectors, and so leave rubbish after the last texel.
struct alignas(kCacheLineBytes) Plane : std::array<float, kRunTexels> {};
/// Red, green, blue and alpha. For an integer format they hold the bits of integers, and are only to be copied.
using ColorRun = std::array<Plane, 4>;

/// A bit for each of red, green, blue and alpha.
using ComponentMask = uint32_t;
ComponentMask componentsOf(const FormatInfo& format);

/// Makes each value of a plane from two neighbours in another.
struct Resampling {
  Plane weights{};                            ///< Of the second.
  std::array<uint32_t, kRunTexels> firsts{};  ///< Each is below kRunTexels - 1.
  bool takesPairs = false;                    ///< Whether they are 0, 2, 4 and so on.
};

/// None of them touches a byte beyond its `count` texels.
struct RowKernels {
  /// As decodeTexel(), for the wanted components.
  void (*decode)(const FormatInfo& format, const std::byte* texels, size_t count, ComponentMask wanted,
                 ColorRun& colors);
  /// As encodeTexel().
  void (*encode)(const FormatInfo& format, const ColorRun& colors, size_t count, std::byte* texels);
  /// a * (1 - weight) + b * weight, for a weight other than 0.
  void (*mix)(const Plane& a, const Plane& b, float weight, size_t count, Plane& result);
  /// Mixes in the same way. Where a weight is 0 the result is the first value, whatever follows it.
  void (*resample)(const Plane& source, const Resampling& resampling, size_t count, Plane& result);

  // Shortcuts that average 2x2 texels of two rows into each of `count`. The plain kernels lack them.

  /// From an sRGB format of four bytes.
  void (*halveSrgb)(const FormatInfo& format, const std::byte* upper, const std::byte* lower, size_t count,
                    ColorRun& colors);
  /// Within a format of floats or of normalized bytes, whose size is a power of two. `count` has no limit.
  void (*halve)(const FormatInfo& format, const std::byte* upper, const std::byte* lower, size_t count,
                std::byte* texels);
};

/// Those that the settings choose.
const RowKernels& rowKernels();

extern const RowKernels kPlainKernels;
namespace sse4 {
extern const RowKernels kKernels;
}
namespace avx2 {
extern const RowKernels kKernels;
}

/// Calls `body` with the size of an uncompressed texel as a constant, so that copies of one become single moves.
template <typename Body>
void withTexelSize(size_t bytes, const Body& body) {
  switch (bytes) {
    case 1: return body(std::integral_constant<size_t, 1>());
    case 2: return body(std::integral_constant<size_t, 2>());
    case 3: return body(std::integral_constant<size_t, 3>());
    case 4: return body(std::integral_constant<size_t, 4>());
    case 6: return body(std::integral_constant<size_t, 6>());
    case 8: return body(std::integral_constant<size_t, 8>());
    case 12: return body(std::integral_constant<size_t, 12>());
    default: return body(std::integral_constant<size_t, 16>());
  }
}

/// Converts any number of texels.
void convertTexels(const FormatInfo& from, const std::byte* source, const FormatInfo& to, std::byte* destination,
                   size_t count);

}  // namespace weir::image
