#include <algorithm>
#include <cstdlib>
#include <string_view>

#include "image/blocks/bptc.hpp"
#include "image/blocks/decoders.hpp"
#include "image/convert.hpp"

namespace weir::image {
namespace {

using Endpoints = std::array<std::array<int32_t, 3>, 4>;

constexpr uint16_t kHalfOne = 0x3c00;

/// Where a mode's header keeps the bits of the endpoints.
struct Mode {
  struct Bit {
    uint8_t endpoint = 0;
    uint8_t component = 0;
    uint8_t position = 0;
  };

  /// `fields` lists them in order. "g2:0-3" is bits 0 to 3 of the green of endpoint 2, with positions in hexadecimal.
  constexpr Mode(uint8_t modeNumber, std::string_view fields) : number(modeNumber) {
    const auto digit = [&](size_t at) { return fields[at] <= '9' ? fields[at] - '0' : fields[at] - 'a' + 10; };
    for (size_t at = 0; at < fields.size();) {
      const bool isRange = at + 4 < fields.size() && fields[at + 4] == '-';
      const auto component = static_cast<uint8_t>(std::string_view("rgb").find(fields[at]));
      const auto endpoint = static_cast<uint8_t>(digit(at + 1));
      const int last = digit(at + (isRange ? 5 : 3));
      for (int position = digit(at + 3);; position += position < last ? 1 : -1) {
        bits[bitCount++] = {endpoint, component, static_cast<uint8_t>(position)};
        ++widths[endpoint][component];
        if (position == last) break;
      }
      at += isRange ? 7 : 5;
    }
  }

  uint32_t subsets() const { return widths[2][0] != 0 ? 2 : 1; }
  uint32_t precision() const { return widths[0][0]; }
  /// Whether the other endpoints are differences from the first.
  bool hasDeltas() const { return widths[1][0] != precision(); }

  uint8_t number;
  uint8_t bitCount = 0;
  std::array<Bit, 75> bits{};
  std::array<std::array<uint8_t, 3>, 4> widths{};
};

constexpr std::array kModes = {
    Mode(0,
         "g2:4 b2:4 b3:4 r0:0-9 g0:0-9 b0:0-9 r1:0-4 g3:4 g2:0-3 g1:0-4 b3:0 g3:0-3 b1:0-4 b3:1 b2:0-3 r2:0-4 b3:2 "
         "r3:0-4 b3:3"),
    Mode(1,
         "g2:5 g3:4-5 r0:0-6 b3:0-1 b2:4 g0:0-6 b2:5 b3:2 g2:4 b0:0-6 b3:3 b3:5-4 r1:0-5 g2:0-3 g1:0-5 g3:0-3 b1:0-5 "
         "b2:0-3 r2:0-5 r3:0-5"),
    Mode(2,
         "r0:0-9 g0:0-9 b0:0-9 r1:0-4 r0:a g2:0-3 g1:0-3 g0:a b3:0 g3:0-3 b1:0-3 b0:a b3:1 b2:0-3 r2:0-4 b3:2 r3:0-4 "
         "b3:3"),
    Mode(6,
         "r0:0-9 g0:0-9 b0:0-9 r1:0-3 r0:a g3:4 g2:0-3 g1:0-4 g0:a g3:0-3 b1:0-3 b0:a b3:1 b2:0-3 r2:0-3 b3:0 b3:2 "
         "r3:0-3 g2:4 b3:3"),
    Mode(10,
         "r0:0-9 g0:0-9 b0:0-9 r1:0-3 r0:a b2:4 g2:0-3 g1:0-3 g0:a b3:0 g3:0-3 b1:0-4 b0:a b2:0-3 r2:0-3 b3:1-2 r3:0-3 "
         "b3:4-3"),
    Mode(14,
         "r0:0-8 b2:4 g0:0-8 g2:4 b0:0-8 b3:4 r1:0-4 g3:4 g2:0-3 g1:0-4 b3:0 g3:0-3 b1:0-4 b3:1 b2:0-3 r2:0-4 b3:2 "
         "r3:0-4 b3:3"),
    Mode(18,
         "r0:0-7 g3:4 b2:4 g0:0-7 b3:2 g2:4 b0:0-7 b3:3-4 r1:0-5 g2:0-3 g1:0-4 b3:0 g3:0-3 b1:0-4 b3:1 b2:0-3 r2:0-5 "
         "r3:0-5"),
    Mode(22,
         "r0:0-7 b3:0 b2:4 g0:0-7 g2:5-4 b0:0-7 g3:5 b3:4 r1:0-4 g3:4 g2:0-3 g1:0-5 g3:0-3 b1:0-4 b3:1 b2:0-3 r2:0-4 "
         "b3:2 r3:0-4 b3:3"),
    Mode(26,
         "r0:0-7 b3:1 b2:4 g0:0-7 b2:5 g2:4 b0:0-7 b3:5-4 r1:0-4 g3:4 g2:0-3 g1:0-4 b3:0 g3:0-3 b1:0-5 b2:0-3 r2:0-4 "
         "b3:2 r3:0-4 b3:3"),
    Mode(30,
         "r0:0-5 g3:4 b3:0-1 b2:4 g0:0-5 g2:5 b2:5 b3:2 g2:4 b0:0-5 g3:5 b3:3 b3:5-4 r1:0-5 g2:0-3 g1:0-5 g3:0-3 "
         "b1:0-5 b2:0-3 r2:0-5 r3:0-5"),
    Mode(3, "r0:0-9 g0:0-9 b0:0-9 r1:0-9 g1:0-9 b1:0-9"),
    Mode(7, "r0:0-9 g0:0-9 b0:0-9 r1:0-8 r0:a g1:0-8 g0:a b1:0-8 b0:a"),
    Mode(11, "r0:0-9 g0:0-9 b0:0-9 r1:0-7 r0:b-a g1:0-7 g0:b-a b1:0-7 b0:b-a"),
    Mode(15, "r0:0-9 g0:0-9 b0:0-9 r1:0-3 r0:f-a g1:0-3 g0:f-a b1:0-3 b0:f-a"),
};

int32_t widenUnsigned(int32_t value, uint32_t bits) {
  if (bits >= 15 || value == 0) return value;
  return value == static_cast<int32_t>(lowBits(bits)) ? 0xffff : ((value << 15) + 0x4000) >> (bits - 1);
}

int32_t widenSigned(int32_t value, uint32_t bits) {
  if (bits >= 16 || value == 0) return value;
  const int32_t magnitude = std::abs(value);
  const bool saturates = magnitude >= static_cast<int32_t>(lowBits(bits - 1));
  const int32_t wide = saturates ? 0x7fff : ((magnitude << 15) + 0x4000) >> (bits - 1);
  return value < 0 ? -wide : wide;
}

/// Widened to 16 bits.
Endpoints takeEndpoints(bptc::BitReader& reader, const Mode& mode, bool isSigned) {
  Endpoints stored{};
  for (uint32_t i = 0; i < mode.bitCount; ++i) {
    const Mode::Bit& bit = mode.bits[i];
    stored[bit.endpoint][bit.component] |= static_cast<int32_t>(reader.take(1) << bit.position);
  }
  const uint32_t bits = mode.precision();
  Endpoints endpoints{};
  for (uint32_t i = 0; i < 2 * mode.subsets(); ++i) {
    for (int component = 0; component < 3; ++component) {
      int32_t value = stored[i][component];
      if (i != 0 && mode.hasDeltas()) value = stored[0][component] + signExtend(value, mode.widths[i][component]);
      endpoints[i][component] =
          isSigned ? widenSigned(signExtend(value, bits), bits) : widenUnsigned(value & lowBits(bits), bits);
    }
  }
  return endpoints;
}

/// Scales a 16-bit value to the bits of a finite half.
uint16_t toHalf(int32_t value, bool isSigned) {
  if (!isSigned) return value * 31 >> 6;
  const int32_t magnitude = std::abs(value) * 31 >> 5;
  return value < 0 && magnitude != 0 ? magnitude | 0x8000 : magnitude;
}

}  // namespace

Tile<RgbaHalf> decodeBc6h(const std::byte* block, bool isSigned) {
  Tile<RgbaHalf> tile;
  tile.fill({0, 0, 0, kHalfOne});
  bptc::BitReader reader(block);
  uint32_t number = reader.take(2);
  if (number >= 2) number |= reader.take(3) << 2;
  const auto* mode = std::ranges::find(kModes, number, &Mode::number);
  if (mode == kModes.end()) return tile;

  const Endpoints endpoints = takeEndpoints(reader, *mode, isSigned);
  const bool isDivided = mode->subsets() == 2;
  const bptc::Partition partition(mode->subsets(), reader.take(isDivided ? 5 : 0));
  const auto weights = partition.takeWeights(reader, isDivided ? 3 : 4);
  for (uint32_t i = 0; i < tile.size(); ++i) {
    const auto* pair = &endpoints[2 * partition.subsetOf(i)];
    for (int component = 0; component < 3; ++component) {
      tile[i][component] = toHalf(bptc::interpolate(pair[0][component], pair[1][component], weights[i]), isSigned);
    }
  }
  return tile;
}

}  // namespace weir::image
