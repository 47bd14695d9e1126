#include "image/convert.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

#include "base/bits.hpp"

namespace weir::image {
namespace {

using Words = std::array<uint32_t, 4>;
using Integers [[gnu::vector_size(16)]] = int32_t;

constexpr uint32_t kHalfInfinity = 0x7c00;
constexpr uint32_t kHalfNan = 0x7e00;

/// The C library's pow may differ between machines, so this takes a fifth root by Newton's method.
constexpr double srgbToLinear(double encoded) {
  if (encoded <= 0.04045) return encoded / 12.92;
  const double base = (encoded + 0.055) / 1.055;
  double root = 1;
  for (int step = 0; step < 12; ++step) root = (4 * root + base * base / (root * root * root * root)) / 5;
  return base * base * root;
}

class SrgbTables {
 public:
  constexpr SrgbTables() {
    for (uint32_t code = 0; code < 256; ++code) {
      linear_[code] = static_cast<float>(srgbToLinear(code / 255.0));
      upperBound_[code] = static_cast<float>(srgbToLinear((code + 0.5) / 255));
    }
    uint8_t code = 0;
    for (uint32_t cell = 0; cell <= kCells; ++cell) {
      while (static_cast<float>(cell) / kCells >= upperBound_[code]) ++code;
      firstCode_[cell] = code;
    }
  }

  float decode(uint32_t code) const { return linear_[code]; }

  /// `linear` is between 0 and 1.
  uint32_t encode(float linear) const {
    const uint32_t code = firstCode_[static_cast<uint32_t>(linear * kCells)];
    return linear >= upperBound_[code] ? code + 1 : code;
  }

 private:
  /// So many that no cell holds more than two codes.
  static constexpr uint32_t kCells = 4096;
  std::array<float, 256> linear_{};
  std::array<float, 256> upperBound_{};
  std::array<uint8_t, kCells + 1> firstCode_{};
};

constexpr SrgbTables kSrgb;

float powerOfTwo(int32_t exponent) { return std::bit_cast<float>((exponent + 127) << 23); }

/// `low` for NaN.
float clampFloat(float value, float low, float high) { return value > low ? std::min(value, high) : low; }

/// Ties to even.
int32_t roundToInt(float value) {
  constexpr double kNoFraction = 0x1.8p52;
  return static_cast<int32_t>(double{value} + kNoFraction - kNoFraction);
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
    case Numeric::Srgb: return kSrgb.decode(field);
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
    case Numeric::Srgb: return kSrgb.encode(clampFloat(value, 0, 1));
  }
  return 0;
}

Words loadWords(const std::byte* texel, uint32_t bytes) {
  Words words{};
  // Copies of a constant size become single moves.
  switch (bytes) {
    case 4: std::memcpy(words.data(), texel, 4); break;
    case 8: std::memcpy(words.data(), texel, 8); break;
    default: std::memcpy(words.data(), texel, bytes);
  }
  return words;
}

Rgba decodeTexel(const FormatInfo& format, const Words& words) {
  if (format.hasSharedExponent()) return decodeSharedExponent(words[0]);
  Rgba color = {0, 0, 0, format.isInteger() ? std::bit_cast<float>(1) : 1.0F};
  for (uint32_t i = 0; i < 4; ++i) {
    const auto [bits, shift] = format.channels[i];
    if (bits != 0) color[i] = decodeField(format.numericOf(i), bits, words[shift / 32] >> shift % 32 & lowBits(bits));
  }
  return color;
}

Words encodeTexel(const FormatInfo& format, Rgba color) {
  if (format.hasSharedExponent()) return {encodeSharedExponent(color)};
  Words words{};
  for (uint32_t i = 0; i < 4; ++i) {
    const auto [bits, shift] = format.channels[i];
    if (bits != 0)
      words[shift / 32] |= (encodeField(format.numericOf(i), bits, color[i]) & lowBits(bits)) << shift % 32;
  }
  return words;
}

/// RGBA8 and BGRA8, which most images have, get loops of their own.
bool isFourBytes(const FormatInfo& format, Numeric numeric) {
  return format.numeric == numeric && format.bytes == 4 && format.channels[3].bits == 8;
}

Rgba inByteOrder(const FormatInfo& format, Rgba color) {
  return format.channels[0].shift == 0 ? color : __builtin_shufflevector(color, color, 2, 1, 0, 3);
}

Rgba decodeUnormBytes(int32_t word) {
  const Integers inPlace = Integers{word, word, word, word >> 8} & Integers{0xff, 0xff00, 0xff0000, 0xff0000};
  return __builtin_convertvector(inPlace, Rgba) / Rgba{0xff, 0xff00, 0xff0000, 0xff0000};
}

Rgba decodeSrgbBytes(uint32_t word) {
  return Rgba{kSrgb.decode(word & 255), kSrgb.decode(word >> 8 & 255), kSrgb.decode(word >> 16 & 255),
              static_cast<float>(word >> 24) / 255};
}

Rgba saturate(Rgba color) {
  color = color > 0 ? color : 0;
  return color < 1 ? color : 1;
}

uint32_t encodeUnormBytes(Rgba color) {
  // Adding 2^23 rounds to an integer, and leaves it in the lowest bits.
  const Integers bytes = std::bit_cast<Integers>(saturate(color) * 255 + 0x1p23F) & 255;
  return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | static_cast<uint32_t>(bytes[3]) << 24;
}

uint32_t encodeSrgbBytes(Rgba color) {
  color = saturate(color);
  return kSrgb.encode(color[0]) | kSrgb.encode(color[1]) << 8 | kSrgb.encode(color[2]) << 16 |
         static_cast<uint32_t>(roundToInt(color[3] * 255)) << 24;
}

}  // namespace

void decodeTexels(const FormatInfo& format, const std::byte* texels, std::span<Rgba> colors) {
  const auto decodeEach = [&, bytes = format.bytes](const auto& decode) {
    for (size_t i = 0; i < colors.size(); ++i) colors[i] = decode(texels + i * bytes);
  };
  if (isFourBytes(format, Numeric::Unorm)) {
    decodeEach([&](const std::byte* at) { return inByteOrder(format, decodeUnormBytes(readUnaligned<int32_t>(at))); });
  } else if (isFourBytes(format, Numeric::Srgb)) {
    decodeEach([&](const std::byte* at) { return inByteOrder(format, decodeSrgbBytes(readUnaligned<uint32_t>(at))); });
  } else if (format.bytes == sizeof(Rgba)) {
    std::memcpy(colors.data(), texels, colors.size_bytes());
  } else {
    decodeEach([&](const std::byte* at) { return decodeTexel(format, loadWords(at, format.bytes)); });
  }
}

void encodeTexels(const FormatInfo& format, std::span<const Rgba> colors, std::byte* texels) {
  const auto encodeEach = [&, bytes = format.bytes](const auto& encode) {
    for (size_t i = 0; i < colors.size(); ++i) encode(colors[i], texels + i * bytes);
  };
  if (isFourBytes(format, Numeric::Unorm)) {
    encodeEach([&](Rgba color, std::byte* at) { writeUnaligned(at, encodeUnormBytes(inByteOrder(format, color))); });
  } else if (isFourBytes(format, Numeric::Srgb)) {
    encodeEach([&](Rgba color, std::byte* at) { writeUnaligned(at, encodeSrgbBytes(inByteOrder(format, color))); });
  } else if (format.bytes == sizeof(Rgba)) {
    std::memcpy(texels, colors.data(), colors.size_bytes());
  } else {
    encodeEach([&](Rgba color, std::byte* at) { std::memcpy(at, encodeTexel(format, color).data(), format.bytes); });
  }
}

bool isUnormBytes(const FormatInfo& format) {
  return format.numeric == Numeric::Unorm &&
         std::ranges::all_of(format.channels, [](Channel channel) { return channel.bits == 0 || channel.bits == 8; });
}

}  // namespace weir::image
