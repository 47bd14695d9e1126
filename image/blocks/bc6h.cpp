#include <algorithm>
#include <string_view>
#include <utility>

#include "image/blocks/bptc.hpp"
#include "image/blocks/decoders.hpp"

namespace weir::image {
namespace {

constexpr uint16_t kHalfOne = 0x3c00;

/// Where a mode's header keeps the bits of the endpoints.
struct Mode {
  struct Field {
    uint8_t endpoint = 0;
    uint8_t component = 0;
    uint8_t position = 0;  ///< In the endpoint.
    uint8_t source = 0;    ///< In the block.
    uint8_t bits = 0;
  };

  /// `text` lists them in order. "g2:0-3" is bits 0 to 3 of the green of endpoint 2, with positions in hexadecimal.
  constexpr Mode(uint8_t modeNumber, std::string_view text) : number(modeNumber) {
    uint8_t source = number < 2 ? 2 : 5;
    const auto digit = [&](size_t at) { return text[at] <= '9' ? text[at] - '0' : text[at] - 'a' + 10; };
    for (size_t at = 0; at < text.size();) {
      const bool isRange = at + 4 < text.size() && text[at + 4] == '-';
      const auto component = static_cast<uint8_t>(std::string_view("rgb").find(text[at]));
      const auto endpoint = static_cast<uint8_t>(digit(at + 1));
      const int last = digit(at + (isRange ? 5 : 3));
      const int first = digit(at + 3);
      // A range that runs backwards is a field for each bit.
      const auto bits = static_cast<uint8_t>(std::max(last - first + 1, 1));
      for (int position = first; position >= std::min(first, last); --position, source += bits) {
        fields[fieldCount++] = {endpoint, component, static_cast<uint8_t>(position), source, bits};
        widths[endpoint][component] += bits;
      }
      at += isRange ? 7 : 5;
    }
  }

  constexpr uint32_t subsets() const { return widths[2][0] != 0 ? 2 : 1; }
  constexpr uint32_t precision() const { return widths[0][0]; }
  /// Whether the other endpoints are differences from the first.
  constexpr bool hasDeltas() const { return widths[1][0] != precision(); }

  uint8_t number;
  uint8_t fieldCount = 0;
  std::array<Field, 24> fields{};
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

Ints signExtend(Ints values, int bits) { return values << (32 - bits) >> (32 - bits); }
Ints magnitudesOf(Ints values) { return values < 0 ? -values : values; }

/// To 16 bits.
template <int Bits>
Ints unquantize(Ints stored, bool isSigned) {
  const Ints values = isSigned ? signExtend(stored, Bits) : stored & static_cast<int32_t>(lowBits(Bits));
  if constexpr (Bits == 16) {
    return values;
  } else {
    const Ints magnitudes = magnitudesOf(values);
    const int32_t largest = isSigned ? 0x7fff : 0xffff;
    Ints wide = magnitudes >= largest >> (16 - Bits) ? Ints{} + largest : ((magnitudes << 15) + 0x4000) >> (Bits - 1);
    wide &= magnitudes != 0;
    return values < 0 ? -wide : wide;
  }
}

/// Scales 16-bit values to the bits of halves.
Ints toHalves(Ints values, bool isSigned) {
  return isSigned ? magnitudesOf(values) * 31 >> 5 | (values >> 16 & 0x8000) : values * 31 >> 6;
}

/// One component of a mode's four endpoints, as stored.
template <size_t ModeIndex, uint32_t Component>
Ints gatherFields(const bptc::Block& block) {
  std::array<int32_t, 4> values{};
  const auto add = [&](const Mode::Field field) {
    if (field.component != Component) return;
    values[field.endpoint] |= static_cast<int32_t>(block.field(field.source, field.bits) << field.position);
  };
  [&]<size_t... Index>(std::index_sequence<Index...>) {
    (add(kModes[ModeIndex].fields[Index]), ...);
  }(std::make_index_sequence<kModes[ModeIndex].fieldCount>());
  return Ints{values[0], values[1], values[2], values[3]};
}

template <size_t ModeIndex, uint32_t Component>
[[gnu::flatten]] Ints endpointsOf(const bptc::Block& block, bool isSigned) {
  constexpr Mode kMode = kModes[ModeIndex];
  Ints values = gatherFields<ModeIndex, Component>(block);
  if (kMode.hasDeltas()) values = values[0] + (signExtend(values, kMode.widths[1][Component]) & Ints{0, -1, -1, -1});
  return unquantize<kMode.precision()>(values, isSigned);
}

[[gnu::flatten]] Tile<RgbaHalf> interpolate(const std::array<Ints, 3>& endpoints, Bytes subsets, Bytes weights,
                                            bool isSigned) {
  // The CPU multiplies and adds signed pairs, so unsigned endpoints are moved down, and their sums up again.
  const int32_t bias = isSigned ? 0 : 0x8000;
  const auto shares = zipBytes(64 - weights, weights);
  const std::array shareRows = {zipBytes(shares[0], Bytes{}), zipBytes(shares[1], Bytes{})};
  std::array<std::array<Bytes, 2>, 4> rows;
#pragma GCC unroll 4
  for (uint8_t y = 0; y < 4; ++y) {
    const Bytes texels = Bytes{0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3} + static_cast<uint8_t>(4 * y);
    const Bytes pairs = lookUp(subsets * 8, texels) + Bytes{0, 1, 4, 5, 0, 1, 4, 5, 0, 1, 4, 5, 0, 1, 4, 5};
    const auto halves = [&](size_t component) {
      const __m128i sums =
          _mm_madd_epi16(native(lookUp(endpoints[component] - bias, pairs)), native(shareRows[y / 2][y % 2]));
      return toHalves((std::bit_cast<Ints>(sums) + 64 * bias + 32) >> 6, isSigned);
    };
    rows[y] =
        zipShorts(std::bit_cast<Bytes>(halves(0) | halves(2) << 16), std::bit_cast<Bytes>(halves(1) | kHalfOne << 16));
  }
  return std::bit_cast<Tile<RgbaHalf>>(rows);
}

template <size_t ModeIndex>
Tile<RgbaHalf> decodeMode(const std::byte* bytes, bool isSigned) {
  constexpr uint32_t kSubsets = kModes[ModeIndex].subsets();
  const bptc::Block block(bytes);
  const auto partition = bptc::partitionOf<kSubsets>(block.field(77, 5));
  const Bytes weights = bptc::weightsOf < kSubsets,
              kSubsets == 2 ? 3 : 4 > (block.from(kSubsets == 2 ? 82 : 65), partition);
  return interpolate({endpointsOf<ModeIndex, 0>(block, isSigned), endpointsOf<ModeIndex, 1>(block, isSigned),
                      endpointsOf<ModeIndex, 2>(block, isSigned)},
                     unpackFields<2>(partition.subsets), weights, isSigned);
}

Tile<RgbaHalf> decodeReserved(const std::byte* /*bytes*/, bool /*isSigned*/) {
  Tile<RgbaHalf> tile;
  tile.fill({0, 0, 0, kHalfOne});
  return tile;
}

/// By mode number.
constexpr auto kDecoders = []<size_t... Index>(std::index_sequence<Index...>) {
  std::array<decltype(&decodeReserved), 32> decoders{};
  decoders.fill(decodeReserved);
  ((decoders[kModes[Index].number] = decodeMode<Index>), ...);
  return decoders;
}(std::make_index_sequence<kModes.size()>());

}  // namespace

Tile<RgbaHalf> decodeBc6h(const std::byte* block, bool isSigned) {
  const auto first = static_cast<uint32_t>(block[0]);
  return kDecoders[first & ((first & 2) != 0 ? 31 : 1)](block, isSigned);
}

}  // namespace weir::image
