#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "image/format.hpp"

/// Conversions of uncompressed texels on the host, for transfers. jit/texel/texel_codec.hpp generates the same ones.
namespace weir::image {

/// Red, green, blue and alpha. For an integer format it holds the bits of integers, and is only to be copied.
using Rgba [[gnu::vector_size(16)]] = float;

/// Reads the lowest `bits` of a word as a signed number.
constexpr int32_t signExtend(uint32_t word, uint32_t bits) {
  return static_cast<int32_t>(word << (32 - bits)) >> (32 - bits);
}

/// Missing components read as 0, 0, 0, 1, and sRGB becomes linear.
void decodeTexels(const FormatInfo& format, const std::byte* texels, std::span<Rgba> colors);
/// Clamps to the format's range, and rounds to nearest.
void encodeTexels(const FormatInfo& format, std::span<const Rgba> colors, std::byte* texels);

/// Whether each byte of a texel is a linear, normalized component, so that texels can be mixed byte by byte.
bool isUnormBytes(const FormatInfo& format);

}  // namespace weir::image
