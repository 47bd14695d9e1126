// image/convert.cpp across lanes. Texels are split into planes of words, and then each component has a loop of its own,
// so a format is looked at once for a whole run.

#include <algorithm>
#include <cstring>
#include <limits>

#include "image/rows/lanes.hpp"
#include "image/srgb.hpp"

namespace weir::image::WEIR_CPU_LEVEL {
namespace {

/// The first to fourth word of each texel, as the bits of floats.
using WordRun = std::array<Plane, 4>;

template <size_t Bytes>
void splitVector(const std::byte* texels, WordRun& words, size_t x) {
  const auto part = [&](size_t index) { return readUnaligned<Floats>(texels + index * kVectorBytes); };
  const auto unzip = [&](Floats a, Floats b, size_t even, size_t odd) {
    store(words[even], x, alternate<0>(a, b));
    store(words[odd], x, alternate<1>(a, b));
  };
  if constexpr (Bytes <= 2) {
    store(words[0], x, withBits(loadNarrow<Bytes>(texels)));
  } else if constexpr (Bytes == 4) {
    store(words[0], x, part(0));
  } else if constexpr (Bytes == 8) {
    unzip(part(0), part(1), 0, 1);
  } else if constexpr (Bytes == 16) {
    unzip(alternate<0>(part(0), part(1)), alternate<0>(part(2), part(3)), 0, 2);
    unzip(alternate<1>(part(0), part(1)), alternate<1>(part(2), part(3)), 1, 3);
  } else {
    for (size_t lane = 0; lane < kWidth; ++lane) {
      for (size_t at = 0; at < Bytes; at += 4) {
        const std::byte* texel = texels + lane * Bytes;
        uint32_t word = 0;
        if constexpr (Bytes == 3) {
          word = readUnaligned<uint16_t>(texel) | readUnaligned<uint8_t>(texel + 2) << 16;
        } else {
          word = at + 4 <= Bytes ? readUnaligned<uint32_t>(texel + at) : readUnaligned<uint16_t>(texel + at);
        }
        writeUnaligned(&words[at / 4][x + lane], word);
      }
    }
  }
}

template <size_t Bytes>
void joinVector(const WordRun& words, size_t x, std::byte* texels) {
  const auto word = [&](size_t index) { return bitsOf(load(words[index], x)); };
  const auto zip = [&](Words a, Words b, size_t part) {
    writeUnaligned(texels + part * kVectorBytes, interleave<0>(a, b));
    writeUnaligned(texels + (part + 1) * kVectorBytes, interleave<1>(a, b));
  };
  if constexpr (Bytes <= 2) {
    storeNarrow<Bytes>(texels, word(0));
  } else if constexpr (Bytes == 4) {
    writeUnaligned(texels, word(0));
  } else if constexpr (Bytes == 8) {
    zip(word(0), word(1), 0);
  } else if constexpr (Bytes == 16) {
    zip(interleave<0>(word(0), word(2)), interleave<0>(word(1), word(3)), 0);
    zip(interleave<1>(word(0), word(2)), interleave<1>(word(1), word(3)), 2);
  } else {
    for (size_t lane = 0; lane < kWidth; ++lane) {
      for (size_t at = 0; at < Bytes; at += 4) {
        std::memcpy(texels + lane * Bytes + at, &words[at / 4][x + lane], std::min<size_t>(4, Bytes - at));
      }
    }
  }
}

template <size_t Bytes>
void split(const std::byte* texels, size_t count, WordRun& words) {
  size_t x = 0;
  for (; x + kWidth <= count; x += kWidth) splitVector<Bytes>(texels + x * Bytes, words, x);
  if (x == count) return;
  std::array<std::byte, kWidth * Bytes> last{};
  std::memcpy(last.data(), texels + x * Bytes, (count - x) * Bytes);
  splitVector<Bytes>(last.data(), words, x);
}

template <size_t Bytes>
void join(const WordRun& words, size_t count, std::byte* texels) {
  size_t x = 0;
  for (; x + kWidth <= count; x += kWidth) joinVector<Bytes>(words, x, texels + x * Bytes);
  if (x == count) return;
  std::array<std::byte, kWidth * Bytes> last{};
  joinVector<Bytes>(words, x, last.data());
  std::memcpy(texels + x * Bytes, last.data(), (count - x) * Bytes);
}

/// Looks up the `Index` that each value holds at a byte offset. Plain loads beat the gather instructions of many CPUs.
template <typename Index, typename Entry>
void lookUp(const Entry* table, const Plane& indices, size_t offset, size_t count, Plane& entries) {
  const std::byte* bytes = reinterpret_cast<const std::byte*>(indices.data()) + offset;
  for (size_t x = 0; x < count; ++x) writeUnaligned(&entries[x], table[readUnaligned<Index>(bytes + 4 * x)]);
}

Floats powersOfTwo(Words exponents) { return withBits((exponents + 127) << 23); }

void decodeComponent(const FormatInfo& format, uint32_t component, const WordRun& words, size_t count, Plane& values) {
  const uint32_t bits = format.channels[component].bits;
  const uint32_t shift = format.channels[component].shift % 32;
  const Plane& plane = words[format.channels[component].shift / 32];
  const auto each = [&](const auto& decode) {
    for (size_t x = 0; x < count; x += kWidth) store(values, x, decode(bitsOf(load(plane, x))));
  };
  const uint32_t mask = lowBits(bits);
  const auto field = [=](Words word) { return word >> shift & mask; };
  const auto signedField = [=](Words word) {
    return std::bit_cast<Words>(std::bit_cast<Ints>(word << (32 - bits - shift)) >> (32 - bits));
  };
  if (format.hasSharedExponent()) {
    return each([&](Words word) { return toFloats(field(word)) * powersOfTwo((word >> 27) - 24); });
  }
  const auto limit = static_cast<float>(mask);
  const auto signedLimit = static_cast<float>(mask >> 1);
  switch (format.numericOf(component)) {
    case Numeric::Unorm: return each([&](Words word) { return toFloats(field(word)) / limit; });
    case Numeric::Snorm:
      return each([&](Words word) { return clamp(toFloats(signedField(word)) / signedLimit, -1, 1); });
    case Numeric::Uscaled: return each([&](Words word) { return toFloats(field(word)); });
    case Numeric::Sscaled: return each([&](Words word) { return toFloats(signedField(word)); });
    case Numeric::Sint: return each([&](Words word) { return withBits(signedField(word)); });
    case Numeric::Ufloat: return each([&](Words word) { return halvesToFloats(field(word) << (15 - bits)); });
    case Numeric::Sfloat:
      if (bits == 16) return each([&](Words word) { return halvesToFloats(field(word)); });
      [[fallthrough]];
    case Numeric::Uint: return each([&](Words word) { return withBits(field(word)); });
    case Numeric::Srgb:
      return lookUp<uint8_t>(srgb::kToLinear.data(), plane, shift / 8, alignUp(count, kWidth), values);
  }
}

Words encodeUnsignedFloats(Floats values, uint32_t bits) {
  const uint32_t dropped = 15 - bits;
  const Words infinity = Words{} + (0x7c00 >> dropped);
  const Words rounded = (floatsToHalves(clamp(values, 0, 65536)) + (1U << dropped >> 1)) >> dropped;
  const Words finite = rounded < infinity ? rounded : infinity - 1;
  const Words number = values == std::numeric_limits<float>::infinity() ? infinity : finite;
  return isNan(values) ? Words{} + (0x7e00 >> dropped) : number;
}

void encodeSrgb(const Plane& values, uint32_t shift, size_t count, Plane& words) {
  Plane offsets;
  Plane entries;
  for (size_t x = 0; x < count; x += kWidth) {
    store(offsets, x, withBits(bitsOf(clamp(load(values, x), srgb::kSmallest, 1)) - (srgb::kFirstCell << 16)));
  }
  lookUp<uint16_t>(srgb::kToCode.data(), offsets, 2, alignUp(count, kWidth), entries);
  for (size_t x = 0; x < count; x += kWidth) {
    const Words codes = (bitsOf(load(entries, x)) + (bitsOf(load(offsets, x)) & 0xffff)) >> 16;
    store(words, x, withBits(bitsOf(load(words, x)) | codes << shift));
  }
}

/// Adds a component's field to words that lack it.
void encodeComponent(const FormatInfo& format, uint32_t component, const Plane& values, size_t count, WordRun& words) {
  const uint32_t bits = format.channels[component].bits;
  const uint32_t shift = format.channels[component].shift % 32;
  const uint32_t mask = lowBits(bits);
  Plane& plane = words[format.channels[component].shift / 32];
  const auto each = [&](const auto& encode) {
    for (size_t x = 0; x < count; x += kWidth) {
      store(plane, x, withBits(bitsOf(load(plane, x)) | encode(load(values, x)) << shift));
    }
  };
  const auto limit = static_cast<float>(mask);
  const auto signedMax = static_cast<int32_t>(mask >> 1);
  const auto signedLimit = static_cast<float>(signedMax);
  switch (format.numericOf(component)) {
    case Numeric::Unorm: return each([&](Floats value) { return roundToInts(clamp(value, 0, 1) * limit); });
    case Numeric::Snorm:
      return each(
          [&](Floats value) { return isNan(value) ? 0 : roundToInts(clamp(value, -1, 1) * signedLimit) & mask; });
    case Numeric::Uscaled: return each([&](Floats value) { return roundToInts(clamp(value, 0, limit)); });
    case Numeric::Sscaled:
      return each([&](Floats value) { return roundToInts(clamp(value, -signedLimit - 1, signedLimit)) & mask; });
    case Numeric::Uint: return each([&](Floats value) { return bitsOf(value) < mask ? bitsOf(value) : mask; });
    case Numeric::Sint:
      return each([&](Floats value) {
        auto number = std::bit_cast<Ints>(value);
        number = number < signedMax ? number : signedMax;
        return std::bit_cast<Words>(number > ~signedMax ? number : ~signedMax) & mask;
      });
    case Numeric::Ufloat: return each([&](Floats value) { return encodeUnsignedFloats(value, bits); });
    case Numeric::Sfloat:
      if (bits == 16) return each([](Floats value) { return floatsToHalves(value); });
      return each([](Floats value) { return bitsOf(value); });
    case Numeric::Srgb: return encodeSrgb(values, shift, count, plane);
  }
}

Words encodeSharedExponents(const ColorRun& colors, size_t x) {
  const auto component = [&](size_t index) { return clamp(load(colors[index], x), 0, 65408); };
  const auto larger = [](Floats a, Floats b) { return a > b ? a : b; };
  const Floats largest = larger(larger(component(0), component(1)), component(2));
  Words exponent = (bitsOf(larger(largest, splat(0x1p-16F))) >> 23) - 111;
  const auto mantissa = [&](Floats value) {
    // Ties go up. Doubling is exact, and adding a half would not be.
    return std::bit_cast<Words>(__builtin_convertvector(value * powersOfTwo(25 - exponent), Ints) + 1) >> 1;
  };
  exponent += mantissa(largest) >> 9;
  return mantissa(component(0)) | mantissa(component(1)) << 9 | mantissa(component(2)) << 18 | exponent << 27;
}

}  // namespace

[[gnu::flatten]] void decodeRun(const FormatInfo& format, const std::byte* texels, size_t count, ComponentMask wanted,
                                ColorRun& colors) {
  WordRun words;
  withTexelSize(format.bytes, [&](auto bytes) { split<bytes>(texels, count, words); });
  for (const uint32_t component : SetBits(wanted)) {
    if (format.channels[component].bits != 0) {
      decodeComponent(format, component, words, count, colors[component]);
      continue;
    }
    const Floats one = format.isInteger() ? withBits(Words{} + 1) : splat(1);
    for (size_t x = 0; x < count; x += kWidth) store(colors[component], x, component == 3 ? one : Floats{});
  }
}

[[gnu::flatten]] void encodeRun(const FormatInfo& format, const ColorRun& colors, size_t count, std::byte* texels) {
  WordRun words;
  if (format.hasSharedExponent()) {
    for (size_t x = 0; x < count; x += kWidth) store(words[0], x, withBits(encodeSharedExponents(colors, x)));
  } else {
    for (size_t at = 0; at < format.bytes; at += 4) {
      for (size_t x = 0; x < count; x += kWidth) store(words[at / 4], x, Floats{});
    }
    for (uint32_t component = 0; component < 4; ++component) {
      if (format.channels[component].bits != 0) encodeComponent(format, component, colors[component], count, words);
    }
  }
  withTexelSize(format.bytes, [&](auto bytes) { join<bytes>(words, count, texels); });
}

}  // namespace weir::image::WEIR_CPU_LEVEL
