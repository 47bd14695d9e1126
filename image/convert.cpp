#include "image/convert.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

#include "base/bits.hpp"
#include "image/srgb.hpp"

namespace weir::image {
namespace {

using Words = std::array<uint32_t, 4>;

constexpr uint32_t kHalfInfinity = 0x7c00;
constexpr uint32_t kHalfNan = 0x7e00;

float powerOfTwo(int32_t exponent) { return std::bit_cast<float>((exponent + 127) << 23); }

/// `low` for NaN.
float clampFloat(float value, float low, float high) { return value > low ? std::min(value, high) : low; }

/// Ties to even.
int32_t roundToInt(float value) {
  constexpr double kNoFraction = 0x1.8p52;
  return static_cast<int32_t>(double{value} + kNoFraction - kNoFraction);
}

uint32_t encodeSrgb(float value) {
  const auto bits = std::bit_cast<uint32_t>(clampFloat(value, srgb::kSmallest, 1));
  return (srgb::kToCode[(bits >> 16) - srgb::kFirstCell] + (bits & 0xffff)) >> 16;
}

float halfToFloat(uint32_t half) {
  const uint32_t magnitude = half & 0x7fff;
  const uint32_t shifted = magnitude << 13;
  const uint32_t bits = magnitude >= kHalfInfinity ? shifted | 0x7f800000
                                                   : std::bit_cast<uint32_t>(std::bit_cast<float>(shifted) * 0x1p112F);
  return std::bit_cast<float>(bits | (half & 0x8000) << 16);
}

uint32_t floatToHalf(float value) {
  const uint32_t sign = std::bit_cast<uint32_t>(value) >> 16 & 0x8000;
  const float magnitude = std::fabs(value);
  if (std::isnan(value)) return sign | kHalfNan;
  if (magnitude >= 65520) return sign | kHalfInfinity;
  if (magnitude < 0x1p-14F) return sign | roundToInt(magnitude * 0x1p24F);
  const uint32_t rebiased = std::bit_cast<uint32_t>(magnitude) - (112U << 23);
  return sign | (rebiased + 0xfff + (rebiased >> 13 & 1)) >> 13;
}

/// An unsigned float of 10 or 11 bits is a half without its sign and its lowest bits.
uint32_t floatToUnsignedFloat(float value, uint32_t bits) {
  const uint32_t dropped = 15 - bits;
  if (std::isnan(value)) return kHalfNan >> dropped;
  if (value == std::numeric_limits<float>::infinity()) return kHalfInfinity >> dropped;
  const uint32_t half = floatToHalf(value > 0 ? value : 0);
  return std::min((half + (1U << dropped >> 1)) >> dropped, (kHalfInfinity >> dropped) - 1);
}

Rgba decodeSharedExponent(uint32_t word) {
  const float scale = powerOfTwo(static_cast<int32_t>(word >> 27) - 24);
  const auto component = [&](uint32_t shift) { return static_cast<float>(word >> shift & 511) * scale; };
  return Rgba{component(0), component(9), component(18), 1};
}

uint32_t encodeSharedExponent(Rgba color) {
  constexpr float kLargest = 65408;
  for (int i = 0; i < 3; ++i) color[i] = clampFloat(color[i], 0, kLargest);
  const float largest = std::max({color[0], color[1], color[2]});
  int32_t exponent = std::max((std::bit_cast<int32_t>(largest) >> 23) - 127, -16) + 16;
  const auto mantissa = [&](float value) {
    return static_cast<uint32_t>(std::floor(double{value} * powerOfTwo(24 - exponent) + 0.5));
  };
  if (mantissa(largest) == 512) ++exponent;
  return mantissa(color[0]) | mantissa(color[1]) << 9 | mantissa(color[2]) << 18 |
         static_cast<uint32_t>(exponent) << 27;
}

float decodeField(Numeric numeric, uint32_t bits, uint32_t field) {
  switch (numeric) {
    case Numeric::Unorm: return static_cast<float>(field) / static_cast<float>(lowBits(bits));
    case Numeric::Snorm:
      return std::max(static_cast<float>(signExtend(field, bits)) / static_cast<float>(lowBits(bits - 1)), -1.0F);
    case Numeric::Uscaled: return static_cast<float>(field);
    case Numeric::Sscaled: return static_cast<float>(signExtend(field, bits));
    case Numeric::Uint: return std::bit_cast<float>(field);
    case Numeric::Sint: return std::bit_cast<float>(signExtend(field, bits));
    case Numeric::Ufloat: return halfToFloat(field << (15 - bits));
    case Numeric::Sfloat: return bits == 16 ? halfToFloat(field) : std::bit_cast<float>(field);
    case Numeric::Srgb: return srgb::kToLinear[field];
  }
  return 0;
}

/// Negative results have bits set above the field.
uint32_t encodeField(Numeric numeric, uint32_t bits, float value) {
  const auto unsignedLimit = static_cast<float>(lowBits(bits));
  const auto signedMax = static_cast<int32_t>(lowBits(bits - 1));
  const auto signedLimit = static_cast<float>(signedMax);
  switch (numeric) {
    case Numeric::Unorm: return roundToInt(clampFloat(value, 0, 1) * unsignedLimit);
    case Numeric::Snorm: return std::isnan(value) ? 0 : roundToInt(clampFloat(value, -1, 1) * signedLimit);
    case Numeric::Uscaled: return roundToInt(clampFloat(value, 0, unsignedLimit));
    case Numeric::Sscaled: return roundToInt(clampFloat(value, -signedLimit - 1, signedLimit));
    case Numeric::Uint: return std::min(std::bit_cast<uint32_t>(value), lowBits(bits));
    case Numeric::Sint: return std::clamp(std::bit_cast<int32_t>(value), -signedMax - 1, signedMax);
    case Numeric::Ufloat: return floatToUnsignedFloat(value, bits);
    case Numeric::Sfloat: return bits == 16 ? floatToHalf(value) : std::bit_cast<uint32_t>(value);
    case Numeric::Srgb: return encodeSrgb(value);
  }
  return 0;
}

Rgba decodeWords(const FormatInfo& format, const Words& words) {
  if (format.hasSharedExponent()) return decodeSharedExponent(words[0]);
  Rgba color = {0, 0, 0, format.isInteger() ? std::bit_cast<float>(1) : 1.0F};
  for (uint32_t i = 0; i < 4; ++i) {
    const auto [bits, shift] = format.channels[i];
    if (bits != 0) color[i] = decodeField(format.numericOf(i), bits, words[shift / 32] >> shift % 32 & lowBits(bits));
  }
  return color;
}

Words encodeWords(const FormatInfo& format, Rgba color) {
  if (format.hasSharedExponent()) return {encodeSharedExponent(color)};
  Words words{};
  for (uint32_t i = 0; i < 4; ++i) {
    const auto [bits, shift] = format.channels[i];
    if (bits != 0)
      words[shift / 32] |= (encodeField(format.numericOf(i), bits, color[i]) & lowBits(bits)) << shift % 32;
  }
  return words;
}

}  // namespace

Rgba decodeTexel(const FormatInfo& format, const std::byte* texel) {
  Words words{};
  std::memcpy(words.data(), texel, format.bytes);
  return decodeWords(format, words);
}

void encodeTexel(const FormatInfo& format, Rgba color, std::byte* texel) {
  std::memcpy(texel, encodeWords(format, color).data(), format.bytes);
}

bool isUnormBytes(const FormatInfo& format) {
  return format.numeric == Numeric::Unorm &&
         std::ranges::all_of(format.channels, [](Channel channel) { return channel.bits == 0 || channel.bits == 8; });
}

}  // namespace weir::image
