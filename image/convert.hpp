#pragma once

#include <cstddef>
#include <cstdint>

#include "image/format.hpp"

/// Conversions of single uncompressed texels. rows/kernels.hpp has them for many, and jit/texel/texel_codec.hpp
/// generates the same ones.
namespace weir::image {

/// Red, green, blue and alpha. For an integer format it holds the bits of integers, and is only to be copied.
using Rgba [[gnu::vector_size(16)]] = float;

/// Reads the lowest `bits` of a word as a signed number.
constexpr int32_t signExtend(uint32_t word, uint32_t bits) {
  return static_cast<int32_t>(word << (32 - bits)) >> (32 - bits);
}

/// Missing components read as 0, 0, 0, 1, and sRGB becomes linear.
Rgba decodeTexel(const FormatInfo& format, const std::byte* texel);
/// Clamps to the format's range, and rounds to nearest.
void encodeTexel(const FormatInfo& format, Rgba color, std::byte* texel);

/// Whether each byte of a texel is a linear, normalized component, so that texels can be mixed byte by byte.
bool isUnormBytes(const FormatInfo& format);

}  // namespace weir::image
