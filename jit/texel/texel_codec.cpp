#include "jit/texel/texel_codec.hpp"

#include <limits>

#include "base/bits.hpp"
#include "image/format.hpp"
#include "jit/texel/texel_math.hpp"

namespace weir::jit {
namespace {

using image::Channel;
using image::FormatInfo;
using image::Numeric;

Value unsignedField(Value word, Channel channel) {
  const uint32_t shift = channel.shift % 32;
  const Value shifted = unsignedShiftRight(word, shift);
  return shift + channel.bits == 32 ? shifted : shifted & lowBits(channel.bits);
}

Value signedField(Value word, Channel channel) {
  return (word << (32 - channel.shift % 32 - channel.bits)) >> (32 - channel.bits);
}

/// Multiplying is quicker than dividing, and is used wherever it takes the largest value to exactly 1.
Value normalize(Value integer, uint32_t largest) {
  const auto limit = static_cast<float>(largest);
  const float reciprocal = 1 / limit;
  return limit * reciprocal == 1 ? toFloat(integer) * reciprocal : toFloat(integer) / limit;
}

/// The polynomial is within 0.04 of an 8-bit step.
Value srgbToLinear(Value encoded) {
  const Value curve =
      horner(encoded, {0.000888895938F, 0.0337573252F, 0.509039578F, 0.705237365F, -0.361832299F, 0.113247126F});
  return select(encoded <= 0.04045F, encoded * (1 / 12.92F), min(curve, 1.0F));
}

/// The curve is within 0.02 of an 8-bit step. Its pole stands in for four more terms. `linear` is between 0 and 1.
Value linearToSrgb(Value linear) {
  const Value root = sqrt(linear);
  const Value curve = (linear * -0.173514799F + 0.0490176573F) + root * (linear * 0.0400529771F + 1.09691375F) -
                      0.0142931699F / (root + 0.15F);
  return select(linear <= 0.0031308F, linear * 12.92F, curve);
}

Value decodeField(const FormatInfo& format, uint32_t component, Value word) {
  const Channel channel = format.channels[component];
  const uint32_t largest = lowBits(channel.bits);
  switch (format.numericOf(component)) {
    case Numeric::Unorm:
      // Depth is compared for equality, so it gets the correctly rounded quotient.
      if (format.hasDepth()) return toFloat(unsignedField(word, channel)) / static_cast<float>(largest);
      return normalize(unsignedField(word, channel), largest);
    case Numeric::Snorm: return max(normalize(signedField(word, channel), largest / 2), -1.0F);
    case Numeric::Uscaled: return toFloat(unsignedField(word, channel));
    case Numeric::Sscaled: return toFloat(signedField(word, channel));
    case Numeric::Uint: return unsignedField(word, channel);
    case Numeric::Sint: return signedField(word, channel);
    case Numeric::Ufloat: return halfToFloat(unsignedField(word, channel) << (15 - channel.bits));
    case Numeric::Sfloat:
      return channel.bits == 32 ? bitcast(word, Scalar::F32)
                                : halfToFloat(unsignedShiftRight(word, channel.shift % 32));
    case Numeric::Srgb: return srgbToLinear(normalize(unsignedField(word, channel), largest));
  }
  return {};
}

Value decodeSharedExponent(Value word, Channel channel) {
  const Value scale = bitcast((unsignedShiftRight(word, 27) + (127 - 24)) << 23, Scalar::F32);
  return toFloat(unsignedField(word, channel)) * scale;
}

Value halfBits(Value value) { return convertUnsigned(floatToHalf(value), Scalar::I32); }

/// An unsigned float of 10 or 11 bits is a half without its sign and its lowest bits.
Value encodeUnsignedFloat(Value value, uint32_t bits) {
  const uint32_t dropped = 15 - bits;
  const uint32_t infinity = 0x7c00 >> dropped;
  const Value finite = min((halfBits(max(value, 0.0F)) + (1U << dropped >> 1)) >> dropped, infinity - 1);
  return select(isNan(value), 0x7e00 >> dropped,
                select(value == std::numeric_limits<float>::infinity(), infinity, finite));
}

Value encodeField(Numeric numeric, uint32_t bits, Value value) {
  const uint32_t largest = lowBits(bits);
  const auto signedMax = static_cast<int32_t>(largest / 2);
  const auto limit = static_cast<float>(largest);
  switch (numeric) {
    case Numeric::Unorm: return roundToInt(clamp(value, 0.0F, 1.0F) * limit);
    case Numeric::Snorm:
      return roundToInt(select(isNan(value), 0.0F, clamp(value, -1.0F, 1.0F)) * static_cast<float>(signedMax)) &
             largest;
    case Numeric::Uscaled: return roundToInt(clamp(value, 0.0F, limit));
    case Numeric::Sscaled:
      return roundToInt(clamp(value, static_cast<float>(-signedMax - 1), static_cast<float>(signedMax))) & largest;
    case Numeric::Uint: return bits == 32 ? value : unsignedMin(value, largest);
    case Numeric::Sint: return bits == 32 ? value : clamp(value, -signedMax - 1, signedMax) & largest;
    case Numeric::Ufloat: return encodeUnsignedFloat(value, bits);
    case Numeric::Sfloat: return bits == 32 ? bitcast(value, Scalar::I32) : halfBits(value);
    case Numeric::Srgb: return roundToInt(linearToSrgb(clamp(value, 0.0F, 1.0F)) * limit);
  }
  return {};
}

}  // namespace

Color decodeTexel(VkFormat format, const TexelWords& words) {
  const FormatInfo& info = image::formatInfo(format);
  const Value model = zero({info.isInteger() ? Scalar::I32 : Scalar::F32, words[0].lanes()});
  Color color;
  for (uint32_t i = 0; i < 4; ++i) {
    const Channel channel = info.channels[i];
    if (channel.bits == 0) {
      color[i] = numberLike(model, i == 3 ? 1 : 0);
    } else {
      const Value word = words[channel.shift / 32];
      color[i] = info.hasSharedExponent() ? decodeSharedExponent(word, channel) : decodeField(info, i, word);
    }
  }
  return color;
}

TexelWords encodeTexel(VkFormat format, const Color& color) {
  const FormatInfo& info = image::formatInfo(format);
  if (info.hasSharedExponent() || info.isCompressed()) compileError("shaders cannot write the format");
  TexelWords words;
  for (uint32_t i = 0; i < 4; ++i) {
    const auto [bits, shift] = info.channels[i];
    if (bits == 0) continue;
    const Value value = bitcast(color[i], info.isInteger() ? Scalar::I32 : Scalar::F32);
    const Value field = encodeField(info.numericOf(i), bits, value) << (shift % 32);
    Value& word = words[shift / 32];
    word = word.exists() ? word | field : field;
  }
  return words;
}

std::array<uint32_t, 4> componentBits(VkFormat format, VkColorComponentFlags components) {
  std::array<uint32_t, 4> masks{};
  for (const uint32_t i : SetBits(components & 15)) {
    const auto [bits, shift] = image::formatInfo(format).channels[i];
    masks[shift / 32] |= lowBits(bits) << shift % 32;
  }
  return masks;
}

}  // namespace weir::jit
