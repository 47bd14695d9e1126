#pragma once

#include <smmintrin.h>

#include <array>
#include <bit>
#include <cstdint>

#include "image/blocks/decoders.hpp"

/// The sixteen texels of a block fill a vector of bytes, so a decoder looks all of them up in a palette at once.
namespace weir::image {

using Bytes [[gnu::vector_size(16)]] = uint8_t;
using Shorts [[gnu::vector_size(16)]] = int16_t;
using UnsignedShorts [[gnu::vector_size(16)]] = uint16_t;
using Ints [[gnu::vector_size(16)]] = int32_t;

template <typename Lanes>
__m128i native(Lanes lanes) {
  return std::bit_cast<__m128i>(lanes);
}

/// `table` is taken as sixteen bytes. An index with its top bit set gives 0.
template <typename Table>
Bytes lookUp(Table table, Bytes indices) {
  return std::bit_cast<Bytes>(_mm_shuffle_epi8(native(table), native(indices)));
}

/// Clamps to between 0 and 255.
template <typename Lanes>
Bytes packBytes(Lanes low, Lanes high) {
  return std::bit_cast<Bytes>(_mm_packus_epi16(native(low), native(high)));
}

/// a[0], b[0], a[1], b[1] and so on.
inline std::array<Bytes, 2> zipBytes(Bytes a, Bytes b) {
  return {std::bit_cast<Bytes>(_mm_unpacklo_epi8(native(a), native(b))),
          std::bit_cast<Bytes>(_mm_unpackhi_epi8(native(a), native(b)))};
}

/// The same for elements of two bytes.
inline std::array<Bytes, 2> zipShorts(Bytes a, Bytes b) {
  return {std::bit_cast<Bytes>(_mm_unpacklo_epi16(native(a), native(b))),
          std::bit_cast<Bytes>(_mm_unpackhi_epi16(native(a), native(b)))};
}

/// Sixteen fields of up to four bits, lowest first.
template <uint32_t Bits>
Bytes unpackFields(uint64_t fields) {
  const auto all = _mm_cvtsi64_si128(static_cast<int64_t>(fields));
  // Each lane takes the two bytes that hold its field, and multiplies the field up to its top.
  constexpr auto kByte = [](uint32_t field) { return static_cast<uint16_t>(0x0100 + 0x0101 * (field * Bits / 8)); };
  constexpr auto kScale = [](uint32_t field) { return static_cast<uint16_t>(1U << (16 - Bits - field * Bits % 8)); };
  const UnsignedShorts bytes{kByte(0), kByte(1), kByte(2), kByte(3), kByte(4), kByte(5), kByte(6), kByte(7)};
  const UnsignedShorts scales{kScale(0), kScale(1), kScale(2), kScale(3), kScale(4), kScale(5), kScale(6), kScale(7)};
  const auto eight = [&](uint8_t firstByte) {
    return std::bit_cast<UnsignedShorts>(lookUp(all, std::bit_cast<Bytes>(bytes) + firstByte)) * scales >> (16 - Bits);
  };
  return packBytes(eight(0), eight(Bits));
}

inline Tile<Rgba8> joinComponents(Bytes red, Bytes green, Bytes blue, Bytes alpha) {
  const auto redGreen = zipBytes(red, green);
  const auto blueAlpha = zipBytes(blue, alpha);
  return std::bit_cast<Tile<Rgba8>>(
      std::array{zipShorts(redGreen[0], blueAlpha[0]), zipShorts(redGreen[1], blueAlpha[1])});
}

/// From a palette of eight 16-bit values.
template <typename Palette>
Tile<uint16_t> lookUpShorts(Palette palette, Bytes indices) {
  const auto bytes = zipBytes(indices + indices, indices + indices + 1);
  return std::bit_cast<Tile<uint16_t>>(std::array{lookUp(palette, bytes[0]), lookUp(palette, bytes[1])});
}

}  // namespace weir::image
