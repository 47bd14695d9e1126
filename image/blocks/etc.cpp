#include <algorithm>

#include "base/bits.hpp"
#include "image/blocks/decoders.hpp"

namespace weir::image {
namespace {

using Rgb = std::array<int32_t, 3>;
using Palette = std::array<Rgba8, 4>;

/// A block is one big-endian number, and its texels go column by column.
class Block {
 public:
  explicit Block(const std::byte* bytes) : bits_(__builtin_bswap64(readUnaligned<uint64_t>(bytes))) {}

  int32_t field(uint32_t lowest, uint32_t count) const {
    return static_cast<int32_t>(bits_ >> lowest & lowBits(count));
  }
  uint32_t colorIndex(uint32_t texel) const { return field(16 + place(texel), 1) << 1 | field(place(texel), 1); }
  uint32_t eacIndex(uint32_t texel) const { return field(45 - 3 * place(texel), 3); }

 private:
  static uint32_t place(uint32_t texel) { return texel % 4 * 4 + texel / 4; }

  uint64_t bits_;
};

constexpr std::array<int32_t, 8> kSmallModifiers = {2, 5, 9, 13, 18, 24, 33, 47};
constexpr std::array<int32_t, 8> kLargeModifiers = {8, 17, 29, 42, 60, 80, 106, 183};
constexpr std::array<int32_t, 8> kDistances = {3, 6, 11, 16, 23, 32, 41, 64};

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

Rgba8 brighten(const Rgb& color, int32_t amount) {
  const auto component = [&](int i) { return static_cast<uint8_t>(std::clamp(color[i] + amount, 0, 255)); };
  return {component(0), component(1), component(2), 255};
}

/// Each half of the block has a palette.
Tile<Rgba8> paint(const Block& block, std::array<Palette, 2> palettes, bool opaque) {
  if (!opaque) palettes[0][2] = palettes[1][2] = {};
  const bool stacked = block.field(32, 1) != 0;
  Tile<Rgba8> tile;
  for (uint32_t i = 0; i < tile.size(); ++i) tile[i] = palettes[stacked ? i / 8 : i % 4 / 2][block.colorIndex(i)];
  return tile;
}

Tile<Rgba8> decodeHalves(const Block& block, const Rgb& first, const Rgb& second, bool opaque) {
  const auto palette = [&](const Rgb& base, int32_t table) {
    const int32_t small = opaque ? kSmallModifiers[table] : 0;
    const int32_t large = kLargeModifiers[table];
    return Palette{brighten(base, small), brighten(base, large), brighten(base, -small), brighten(base, -large)};
  };
  return paint(block, {palette(first, block.field(37, 3)), palette(second, block.field(34, 3))}, opaque);
}

Tile<Rgba8> decodeTMode(const Block& block, bool opaque) {
  const Rgb first = widen({block.field(59, 2) << 2 | block.field(56, 2), block.field(52, 4), block.field(48, 4)}, 4);
  const Rgb second = widen({block.field(44, 4), block.field(40, 4), block.field(36, 4)}, 4);
  const int32_t distance = kDistances[block.field(34, 2) << 1 | block.field(32, 1)];
  const Palette palette = {brighten(first, 0), brighten(second, distance), brighten(second, 0),
                           brighten(second, -distance)};
  return paint(block, {palette, palette}, opaque);
}

Tile<Rgba8> decodeHMode(const Block& block, bool opaque) {
  const Rgb first = widen(
      {block.field(59, 4), block.field(56, 3) << 1 | block.field(52, 1), block.field(51, 1) << 3 | block.field(47, 3)},
      4);
  const Rgb second = widen({block.field(43, 4), block.field(39, 4), block.field(35, 4)}, 4);
  const int32_t distance = kDistances[block.field(34, 1) << 2 | block.field(32, 1) << 1 | (first >= second ? 1 : 0)];
  const Palette palette = {brighten(first, distance), brighten(first, -distance), brighten(second, distance),
                           brighten(second, -distance)};
  return paint(block, {palette, palette}, opaque);
}

Tile<Rgba8> decodePlanar(const Block& block) {
  const auto corner = [](int32_t red, int32_t green, int32_t blue) {
    return Rgb{widenToByte(red, 6), widenToByte(green, 7), widenToByte(blue, 6)};
  };
  const Rgb origin = corner(block.field(57, 6), block.field(56, 1) << 6 | block.field(49, 6),
                            block.field(48, 1) << 5 | block.field(43, 2) << 3 | block.field(39, 3));
  const Rgb right = corner(block.field(34, 5) << 1 | block.field(32, 1), block.field(25, 7), block.field(19, 6));
  const Rgb bottom = corner(block.field(13, 6), block.field(6, 7), block.field(0, 6));
  Tile<Rgba8> tile;
  for (int32_t i = 0; i < 16; ++i) {
    const auto component = [&](int c) {
      return (i % 4 * (right[c] - origin[c]) + i / 4 * (bottom[c] - origin[c]) + 4 * origin[c] + 2) >> 2;
    };
    tile[i] = brighten({component(0), component(1), component(2)}, 0);
  }
  return tile;
}

int32_t eacModifier(const Block& block, uint32_t texel) {
  const uint32_t index = block.eacIndex(texel);
  const int32_t step = kEacSteps[block.field(48, 4)][index % 4];
  return index < 4 ? -step : step - 1;
}

}  // namespace

Tile<Rgba8> decodeEtc2(const std::byte* bytes, bool punchThrough) {
  const Block block(bytes);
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

Tile<Rgba8> decodeEtc2WithAlpha(const std::byte* bytes) {
  const Block alpha(bytes);
  Tile<Rgba8> tile = decodeEtc2(bytes + 8, false);
  for (uint32_t i = 0; i < tile.size(); ++i) {
    tile[i][3] = std::clamp(alpha.field(56, 8) + eacModifier(alpha, i) * alpha.field(52, 4), 0, 255);
  }
  return tile;
}

Tile<uint16_t> decodeEac(const std::byte* bytes, bool isSigned) {
  const Block block(bytes);
  const int32_t base =
      isSigned ? 8 * std::max<int32_t>(readUnaligned<int8_t>(bytes), -127) : 8 * block.field(56, 8) + 4;
  const int32_t multiplier = std::max(8 * block.field(52, 4), 1);
  Tile<uint16_t> tile;
  for (uint32_t i = 0; i < tile.size(); ++i) {
    const int32_t value = base + eacModifier(block, i) * multiplier;
    tile[i] = isSigned ? std::clamp(value, -1023, 1023) * 32767 / 1023 : std::clamp(value, 0, 2047) * 65535 / 2047;
  }
  return tile;
}

}  // namespace weir::image
