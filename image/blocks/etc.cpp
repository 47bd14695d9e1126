#include <algorithm>

#include "base/bits.hpp"
#include "image/blocks/block_lanes.hpp"
#include "image/blocks/decoders.hpp"

namespace weir::image {
namespace {

using Rgb = std::array<int32_t, 3>;
/// Red, green, blue and alpha, each for all the texels.
using Components = std::array<Bytes, 4>;

/// A block is one big-endian number, and its texels go column by column.
class Block {
 public:
  explicit Block(const std::byte* bytes) : bits_(__builtin_bswap64(readUnaligned<uint64_t>(bytes))) {}

  int32_t field(uint32_t lowest, uint32_t count) const {
    return static_cast<int32_t>(bits_ >> lowest & lowBits(count));
  }
  Bytes colorIndices() const {
    const auto bitOfEach = [&](uint8_t firstByte) {
      const Bytes bytes = Bytes{0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1, 0, 0, 1, 1} + firstByte;
      const Bytes masks{1, 16, 1, 16, 2, 32, 2, 32, 4, 64, 4, 64, 8, 128, 8, 128};
      return std::bit_cast<Bytes>((lookUp(_mm_cvtsi32_si128(static_cast<int32_t>(bits_)), bytes) & masks) != 0);
    };
    return (bitOfEach(0) & 1) | (bitOfEach(2) & 2);
  }
  Bytes eacIndices() const {
    return lookUp(unpackFields<3>(bits_), Bytes{15, 11, 7, 3, 14, 10, 6, 2, 13, 9, 5, 1, 12, 8, 4, 0});
  }

 private:
  uint64_t bits_;
};

constexpr std::array<int16_t, 8> kSmallModifiers = {2, 5, 9, 13, 18, 24, 33, 47};
constexpr std::array<int16_t, 8> kLargeModifiers = {8, 17, 29, 42, 60, 80, 106, 183};
constexpr std::array<int16_t, 8> kDistances = {3, 6, 11, 16, 23, 32, 41, 64};

/// Indices 0 to 3 subtract these; 4 to 7 add them, less one.
constexpr std::array<std::array<uint8_t, 4>, 16> kEacSteps = {{{3, 6, 9, 15},
                                                               {3, 7, 10, 13},
                                                               {2, 5, 8, 13},
                                                               {2, 4, 6, 13},
                                                               {3, 6, 8, 12},
                                                               {3, 7, 9, 11},
                                                               {4, 7, 8, 11},
                                                               {3, 5, 8, 11},
                                                               {2, 6, 8, 10},
                                                               {2, 5, 8, 10},
                                                               {2, 4, 8, 10},
                                                               {2, 5, 7, 10},
                                                               {3, 4, 7, 10},
                                                               {1, 2, 3, 10},
                                                               {4, 6, 8, 9},
                                                               {3, 5, 7, 9}}};

Rgb widen(const Rgb& color, uint32_t bits) {
  return {widenToByte(color[0], bits), widenToByte(color[1], bits), widenToByte(color[2], bits)};
}

/// The palette has four colours for each half of the block. Each is `second` where `isSecond` has all bits set, or else
/// `first`, with a modifier added.
Components paint(const Block& block, const Rgb& first, const Rgb& second, Shorts isSecond, Shorts modifiers,
                 Bytes halves, bool opaque) {
  const Bytes colors = block.colorIndices();
  const Bytes transparent = opaque ? Bytes{} : std::bit_cast<Bytes>(colors == 2);
  const Bytes indices = colors | halves | transparent;
  const auto component = [&](int i) {
    const auto step = static_cast<int16_t>(second[i] - first[i]);
    const Shorts palette = static_cast<int16_t>(first[i]) + (isSecond & step) + modifiers;
    return lookUp(packBytes(palette, palette), indices);
  };
  return {component(0), component(1), component(2), ~transparent};
}

Components decodeHalves(const Block& block, const Rgb& first, const Rgb& second, bool opaque) {
  static constexpr std::array kHalves = {Bytes{0, 0, 4, 4, 0, 0, 4, 4, 0, 0, 4, 4, 0, 0, 4, 4},
                                         Bytes{0, 0, 0, 0, 0, 0, 0, 0, 4, 4, 4, 4, 4, 4, 4, 4}};
  const Shorts tables = __builtin_shufflevector(
      Shorts{static_cast<int16_t>(block.field(37, 3)), static_cast<int16_t>(block.field(34, 3))}, Shorts{}, 0, 0, 0, 0,
      1, 1, 1, 1);
  const auto entries = std::bit_cast<Bytes>(tables * 0x0202 + 0x0100);
  const auto small = opaque ? std::bit_cast<Shorts>(lookUp(kSmallModifiers, entries)) : Shorts{};
  const auto large = std::bit_cast<Shorts>(lookUp(kLargeModifiers, entries));
  const Shorts modifiers =
      __builtin_shufflevector(small, large, 0, 9, 2, 11, 4, 13, 6, 15) * Shorts{1, 1, -1, -1, 1, 1, -1, -1};
  return paint(block, first, second, Shorts{0, 0, 0, 0, -1, -1, -1, -1}, modifiers, kHalves[block.field(32, 1)],
               opaque);
}

Components decodeTMode(const Block& block, bool opaque) {
  const Rgb first = widen({block.field(59, 2) << 2 | block.field(56, 2), block.field(52, 4), block.field(48, 4)}, 4);
  const Rgb second = widen({block.field(44, 4), block.field(40, 4), block.field(36, 4)}, 4);
  const int16_t distance = kDistances[block.field(34, 2) << 1 | block.field(32, 1)];
  return paint(block, first, second, Shorts{0, -1, -1, -1}, Shorts{0, 1, 0, -1} * distance, Bytes{}, opaque);
}

Components decodeHMode(const Block& block, bool opaque) {
  const Rgb first = widen(
      {block.field(59, 4), block.field(56, 3) << 1 | block.field(52, 1), block.field(51, 1) << 3 | block.field(47, 3)},
      4);
  const Rgb second = widen({block.field(43, 4), block.field(39, 4), block.field(35, 4)}, 4);
  const int16_t distance = kDistances[block.field(34, 1) << 2 | block.field(32, 1) << 1 | (first >= second ? 1 : 0)];
  return paint(block, first, second, Shorts{0, 0, -1, -1}, Shorts{1, -1, 1, -1} * distance, Bytes{}, opaque);
}

Components decodePlanar(const Block& block) {
  const auto corner = [](int32_t red, int32_t green, int32_t blue) {
    return Rgb{widenToByte(red, 6), widenToByte(green, 7), widenToByte(blue, 6)};
  };
  const Rgb origin = corner(block.field(57, 6), block.field(56, 1) << 6 | block.field(49, 6),
                            block.field(48, 1) << 5 | block.field(43, 2) << 3 | block.field(39, 3));
  const Rgb right = corner(block.field(34, 5) << 1 | block.field(32, 1), block.field(25, 7), block.field(19, 6));
  const Rgb bottom = corner(block.field(13, 6), block.field(6, 7), block.field(0, 6));
  const auto component = [&](int i) {
    const auto across = static_cast<int16_t>(right[i] - origin[i]);
    const auto down = static_cast<int16_t>(bottom[i] - origin[i]);
    const Shorts upper = Shorts{0, 1, 2, 3, 0, 1, 2, 3} * across + Shorts{0, 0, 0, 0, 1, 1, 1, 1} * down +
                         static_cast<int16_t>(4 * origin[i] + 2);
    return packBytes(upper >> 2, (upper + down + down) >> 2);
  };
  return {component(0), component(1), component(2), ~Bytes{}};
}

Shorts eacModifiers(const Block& block) {
  const auto packed = _mm_cvtsi32_si128(std::bit_cast<int32_t>(kEacSteps[block.field(48, 4)]));
  const auto steps = std::bit_cast<Shorts>(_mm_cvtepu8_epi16(packed));
  return __builtin_shufflevector(-steps, steps - 1, 0, 1, 2, 3, 8, 9, 10, 11);
}

Components decodeColors(const Block& block, bool punchThrough) {
  const auto color = [&](uint32_t lowest, uint32_t bits) {
    return Rgb{block.field(lowest + 16, bits), block.field(lowest + 8, bits), block.field(lowest, bits)};
  };
  // One bit means "differential", or else "opaque" in a format that is always differential.
  const bool flag = block.field(33, 1) != 0;
  if (!flag && !punchThrough) return decodeHalves(block, widen(color(44, 4), 4), widen(color(40, 4), 4), true);

  const Rgb first = color(43, 5);
  Rgb second = color(40, 3);
  for (int i = 0; i < 3; ++i) second[i] = first[i] + (second[i] ^ 4) - 4;
  const auto overflows = [&](int i) { return second[i] < 0 || second[i] > 31; };
  if (overflows(0)) return decodeTMode(block, flag);
  if (overflows(1)) return decodeHMode(block, flag);
  if (overflows(2)) return decodePlanar(block);
  return decodeHalves(block, widen(first, 5), widen(second, 5), flag);
}

/// Clamps to 11 bits and scales to 16, rounding toward zero.
UnsignedShorts widenEac(Shorts values, bool isSigned) {
  const Shorts low = isSigned ? Shorts{} - 1023 : Shorts{};
  const Shorts high = isSigned ? Shorts{} + 1023 : Shorts{} + 2047;
  values = values < low ? low : values;
  values = values > high ? high : values;
  // Both 32767 / 1023 and 65535 / 2047 are 32 and a remainder of 31.
  const auto bits = std::bit_cast<UnsignedShorts>(values);
  return bits * 32 + (isSigned ? std::bit_cast<UnsignedShorts>(values * 31 / 1023) : bits * 31 / 2047);
}

}  // namespace

[[gnu::flatten]] Tile<Rgba8> decodeEtc2(const std::byte* bytes, bool punchThrough) {
  const auto [red, green, blue, alpha] = decodeColors(Block(bytes), punchThrough);
  return joinComponents(red, green, blue, alpha);
}

[[gnu::flatten]] Tile<Rgba8> decodeEtc2WithAlpha(const std::byte* bytes) {
  const Block alpha(bytes);
  const Shorts alphas =
      static_cast<int16_t>(alpha.field(56, 8)) + eacModifiers(alpha) * static_cast<int16_t>(alpha.field(52, 4));
  const Components colors = decodeColors(Block(bytes + 8), false);
  return joinComponents(colors[0], colors[1], colors[2], lookUp(packBytes(alphas, alphas), alpha.eacIndices()));
}

[[gnu::flatten]] Tile<uint16_t> decodeEac(const std::byte* bytes, bool isSigned) {
  const Block block(bytes);
  const auto base = static_cast<int16_t>(isSigned ? 8 * std::max<int32_t>(readUnaligned<int8_t>(bytes), -127)
                                                  : 8 * block.field(56, 8) + 4);
  const auto multiplier = static_cast<int16_t>(std::max(8 * block.field(52, 4), 1));
  return lookUpShorts(widenEac(base + eacModifiers(block) * multiplier, isSigned), block.eacIndices());
}

}  // namespace weir::image
