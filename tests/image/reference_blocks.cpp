#include "tests/image/reference_blocks.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "image/blocks/bptc.hpp"

namespace weir::test {
namespace {

using Rgb = std::array<int, 3>;

int littleField(const std::byte* block, int lowest, int count) {
  int field = 0;
  for (int i = 0; i < count; ++i) field |= (static_cast<int>(block[(lowest + i) / 8]) >> (lowest + i) % 8 & 1) << i;
  return field;
}

/// Bits `high` down to `low` of a big-endian 64-bit number.
int bigField(const std::byte* block, int high, int low) {
  int field = 0;
  for (int bit = high; bit >= low; --bit) field = 2 * field + (static_cast<int>(block[7 - bit / 8]) >> bit % 8 & 1);
  return field;
}

int asSigned(int field, int bits) { return field >= 1 << (bits - 1) ? field - (1 << bits) : field; }
int replicate(int field, int bits) { return (field << bits | field) >> (2 * bits - 8); }

// S3TC and RGTC.

Color bc1(const std::byte* block, int texel, bool alwaysFourColors) {
  const auto endpoint = [&](int at) {
    return Color{littleField(block, at + 11, 5) / 31.0, littleField(block, at + 5, 6) / 63.0,
                 littleField(block, at, 5) / 31.0, 1};
  };
  const bool hasFour = alwaysFourColors || littleField(block, 0, 16) > littleField(block, 16, 16);
  const int code = littleField(block, 32 + 2 * texel, 2);
  if (!hasFour && code == 3) return {};
  const double share = code < 2 ? code : hasFour ? (code - 1) / 3.0 : 0.5;
  Color color{};
  for (int i = 0; i < 4; ++i) color[i] = std::lerp(endpoint(0)[i], endpoint(16)[i], share);
  return color;
}

double bc4(const std::byte* block, int texel, bool isSigned) {
  const auto stored = [&](int at) {
    return isSigned ? asSigned(littleField(block, at, 8), 8) : littleField(block, at, 8);
  };
  const auto endpoint = [&](int at) { return std::max(stored(at) / (isSigned ? 127.0 : 255.0), -1.0); };
  const int code = littleField(block, 16 + 3 * texel, 3);
  if (code < 2) return endpoint(8 * code);
  if (stored(0) > stored(8)) return std::lerp(endpoint(0), endpoint(8), (code - 1) / 7.0);
  if (code < 6) return std::lerp(endpoint(0), endpoint(8), (code - 1) / 5.0);
  return code == 7 ? 1 : isSigned ? -1 : 0;
}

// BPTC. The table of partitions is the driver's, and has a test of its own.

image::bptc::Partition partitionOf(int subsets, int number) {
  return subsets == 1 ? image::bptc::Partition{} : image::bptc::kPartitions[subsets - 2][number];
}

int bptcMix(const std::byte* block, int indicesAt, int bits, const image::bptc::Partition& partition, int texel,
            int from, int to) {
  static const std::map<int, std::vector<int>> weights = {
      {2, {0, 21, 43, 64}},
      {3, {0, 9, 18, 27, 37, 46, 55, 64}},
      {4, {0, 4, 9, 13, 17, 21, 26, 30, 34, 38, 43, 47, 51, 55, 60, 64}}};
  const auto bitsOf = [&](int i) {
    return i == 0 || i == partition.anchors[0] || i == partition.anchors[1] ? bits - 1 : bits;
  };
  for (int i = 0; i < texel; ++i) indicesAt += bitsOf(i);
  const int weight = weights.at(bits)[littleField(block, indicesAt, bitsOf(texel))];
  return ((64 - weight) * from + weight * to + 32) >> 6;
}

Color bc7(const std::byte* block, int texel) {
  // NS, PB, RB, ISB, CB, AB, EPB, SPB, IB and IB2, in the specification's names.
  static constexpr std::array<std::array<int, 10>, 8> kModes = {{{3, 4, 0, 0, 4, 0, 1, 0, 3, 0},
                                                                 {2, 6, 0, 0, 6, 0, 0, 1, 3, 0},
                                                                 {3, 6, 0, 0, 5, 0, 0, 0, 2, 0},
                                                                 {2, 6, 0, 0, 7, 0, 1, 0, 2, 0},
                                                                 {1, 0, 2, 1, 5, 6, 0, 0, 2, 3},
                                                                 {1, 0, 2, 0, 7, 8, 0, 0, 2, 2},
                                                                 {1, 0, 0, 0, 7, 7, 1, 0, 4, 0},
                                                                 {2, 6, 0, 0, 5, 5, 1, 0, 2, 0}}};
  if (littleField(block, 0, 8) == 0) return {};
  int at = 0;
  const auto take = [&](int count) { return littleField(block, (at += count) - count, count); };
  int mode = 0;
  while (take(1) == 0) ++mode;
  const auto [ns, pb, rb, isb, cb, ab, epb, spb, ib, ib2] = kModes[mode];
  const auto partition = partitionOf(ns, take(pb));
  const int rotation = take(rb);
  const bool swapsIndices = take(isb) != 0;
  std::array<std::array<int, 6>, 4> endpoints{};
  for (int component = 0; component < 4; ++component) {
    for (int i = 0; i < 2 * ns; ++i) endpoints[component][i] = take(component < 3 ? cb : ab);
  }
  for (int i = 0; i < 2 * ns; ++i) {
    const int lowBit = littleField(block, at + (epb != 0 ? i : i / 2), epb + spb);
    for (int component = 0; component < 4; ++component) {
      const int bits = component < 3 ? cb : ab;
      int& value = endpoints[component][i];
      value = bits == 0 ? 255 : replicate(value << (epb + spb) | lowBit, bits + epb + spb);
    }
  }
  at += ns * (2 * epb + spb);

  const uint32_t subset = partition.subsets >> 2 * texel & 3;
  Color color{};
  for (int component = 0; component < 4; ++component) {
    const bool usesSecond = ib2 != 0 && (component == 3) != swapsIndices;
    color[component] = bptcMix(block, usesSecond ? at + 16 * ib - 1 : at, usesSecond ? ib2 : ib, partition, texel,
                               endpoints[component][2 * subset], endpoints[component][2 * subset + 1]) /
                       255.0;
  }
  if (rotation != 0) std::swap(color[3], color[rotation - 1]);
  return color;
}

struct Bc6hMode {
  int endpointBits;
  Rgb deltaBits;  ///< 0 if the endpoints are not transformed.
  /// "G2 3 0" is the green of endpoint 2, whose bit 0 comes first in the block and bit 3 last.
  std::string fields;
};

const std::map<int, Bc6hMode>& bc6hModes() {
  static const std::map<int, Bc6hMode> modes = {
      {0,
       {10,
        {5, 5, 5},
        "G2 4 4 B2 4 4 B3 4 4 R0 9 0 G0 9 0 B0 9 0 R1 4 0 G3 4 4 G2 3 0 G1 4 0 B3 0 0 G3 3 0 B1 4 0 B3 1 1 "
        "B2 3 0 R2 4 0 B3 2 2 R3 4 0 B3 3 3"}},
      {1,
       {7,
        {6, 6, 6},
        "G2 5 5 G3 4 4 G3 5 5 R0 6 0 B3 0 0 B3 1 1 B2 4 4 G0 6 0 B2 5 5 B3 2 2 G2 4 4 B0 6 0 B3 3 3 B3 5 5 "
        "B3 4 4 R1 5 0 G2 3 0 G1 5 0 G3 3 0 B1 5 0 B2 3 0 R2 5 0 R3 5 0"}},
      {2,
       {11,
        {5, 4, 4},
        "R0 9 0 G0 9 0 B0 9 0 R1 4 0 R0 10 10 G2 3 0 G1 3 0 G0 10 10 B3 0 0 G3 3 0 B1 3 0 B0 10 10 B3 1 1 B2 3 0 "
        "R2 4 0 B3 2 2 R3 4 0 B3 3 3"}},
      {6,
       {11,
        {4, 5, 4},
        "R0 9 0 G0 9 0 B0 9 0 R1 3 0 R0 10 10 G3 4 4 G2 3 0 G1 4 0 G0 10 10 G3 3 0 B1 3 0 B0 10 10 B3 1 1 B2 3 0 "
        "R2 3 0 B3 0 0 B3 2 2 R3 3 0 G2 4 4 B3 3 3"}},
      {10,
       {11,
        {4, 4, 5},
        "R0 9 0 G0 9 0 B0 9 0 R1 3 0 R0 10 10 B2 4 4 G2 3 0 G1 3 0 G0 10 10 B3 0 0 G3 3 0 B1 4 0 B0 10 10 B2 3 0 "
        "R2 3 0 B3 1 1 B3 2 2 R3 3 0 B3 4 4 B3 3 3"}},
      {14,
       {9,
        {5, 5, 5},
        "R0 8 0 B2 4 4 G0 8 0 G2 4 4 B0 8 0 B3 4 4 R1 4 0 G3 4 4 G2 3 0 G1 4 0 B3 0 0 G3 3 0 B1 4 0 B3 1 1 "
        "B2 3 0 R2 4 0 B3 2 2 R3 4 0 B3 3 3"}},
      {18,
       {8,
        {6, 5, 5},
        "R0 7 0 G3 4 4 B2 4 4 G0 7 0 B3 2 2 G2 4 4 B0 7 0 B3 3 3 B3 4 4 R1 5 0 G2 3 0 G1 4 0 B3 0 0 G3 3 0 "
        "B1 4 0 B3 1 1 B2 3 0 R2 5 0 R3 5 0"}},
      {22,
       {8,
        {5, 6, 5},
        "R0 7 0 B3 0 0 B2 4 4 G0 7 0 G2 5 5 G2 4 4 B0 7 0 G3 5 5 B3 4 4 R1 4 0 G3 4 4 G2 3 0 G1 5 0 G3 3 0 "
        "B1 4 0 B3 1 1 B2 3 0 R2 4 0 B3 2 2 R3 4 0 B3 3 3"}},
      {26,
       {8,
        {5, 5, 6},
        "R0 7 0 B3 1 1 B2 4 4 G0 7 0 B2 5 5 G2 4 4 B0 7 0 B3 5 5 B3 4 4 R1 4 0 G3 4 4 G2 3 0 G1 4 0 B3 0 0 "
        "G3 3 0 B1 5 0 B2 3 0 R2 4 0 B3 2 2 R3 4 0 B3 3 3"}},
      {30,
       {6,
        {0, 0, 0},
        "R0 5 0 G3 4 4 B3 0 0 B3 1 1 B2 4 4 G0 5 0 G2 5 5 B2 5 5 B3 2 2 G2 4 4 B0 5 0 G3 5 5 B3 3 3 B3 5 5 "
        "B3 4 4 R1 5 0 G2 3 0 G1 5 0 G3 3 0 B1 5 0 B2 3 0 R2 5 0 R3 5 0"}},
      {3, {10, {0, 0, 0}, "R0 9 0 G0 9 0 B0 9 0 R1 9 0 G1 9 0 B1 9 0"}},
      {7, {11, {9, 9, 9}, "R0 9 0 G0 9 0 B0 9 0 R1 8 0 R0 10 10 G1 8 0 G0 10 10 B1 8 0 B0 10 10"}},
      {11, {12, {8, 8, 8}, "R0 9 0 G0 9 0 B0 9 0 R1 7 0 R0 10 11 G1 7 0 G0 10 11 B1 7 0 B0 10 11"}},
      {15, {16, {4, 4, 4}, "R0 9 0 G0 9 0 B0 9 0 R1 3 0 R0 10 15 G1 3 0 G0 10 15 B1 3 0 B0 10 15"}},
  };
  return modes;
}

int unquantize(int value, int bits, bool isSigned) {
  if (bits >= (isSigned ? 16 : 15) || value == 0) return value;
  if (value < 0) return -unquantize(-value, bits, isSigned);
  if (value >= (1 << (isSigned ? bits - 1 : bits)) - 1) return isSigned ? 0x7FFF : 0xFFFF;
  return ((value << 15) + 0x4000) >> (bits - 1);
}

double halfValue(int magnitude) {
  if (magnitude == 0x7C00) return INFINITY;
  return magnitude < 1024 ? std::ldexp(magnitude, -24) : std::ldexp(1024 + magnitude % 1024, magnitude / 1024 - 25);
}

Color bc6h(const std::byte* block, int texel, bool isSigned) {
  int at = littleField(block, 0, 2) < 2 ? 2 : 5;
  const auto found = bc6hModes().find(littleField(block, 0, at));
  if (found == bc6hModes().end()) return {0, 0, 0, 1};
  const Bc6hMode& mode = found->second;
  std::array<Rgb, 4> stored{};
  std::istringstream fields(mode.fields);
  char name = 0;
  for (int endpoint = 0, last = 0, first = 0; fields >> name >> endpoint >> last >> first;) {
    for (int i = 0; i <= std::abs(last - first); ++i) {
      stored[endpoint][std::string("RGB").find(name)] |= littleField(block, at++, 1)
                                                         << (first + (last < first ? -i : i));
    }
  }
  const int subsets = at == 65 ? 1 : 2;
  const auto partition = partitionOf(subsets, littleField(block, at, 5));
  const int subset = static_cast<int>(partition.subsets >> 2 * texel & 3);
  Color color{0, 0, 0, 1};
  for (int component = 0; component < 3; ++component) {
    const auto endpoint = [&](int i) {
      int value = stored[i][component];
      if (i != 0 && mode.deltaBits[component] != 0) {
        value = (stored[0][component] + asSigned(value, mode.deltaBits[component])) & ((1 << mode.endpointBits) - 1);
      }
      return unquantize(isSigned ? asSigned(value, mode.endpointBits) : value, mode.endpointBits, isSigned);
    };
    const int mixed = bptcMix(block, subsets == 1 ? 65 : 82, subsets == 1 ? 4 : 3, partition, texel,
                              endpoint(2 * subset), endpoint(2 * subset + 1));
    color[component] = std::copysign(halfValue(std::abs(mixed) * 31 >> (isSigned ? 5 : 6)), mixed);
  }
  return color;
}

// ETC2 and EAC.

Color opaqueColor(const Rgb& base, int modifier) {
  const auto component = [&](int i) { return std::clamp(base[i] + modifier, 0, 255) / 255.0; };
  return {component(0), component(1), component(2), 1};
}

Color etc2Planar(const std::byte* block, int x, int y) {
  const auto bits = [&](int high, int low) { return bigField(block, high, low); };
  const Rgb origin{bits(62, 57), bits(56, 56) << 6 | bits(54, 49),
                   bits(48, 48) << 5 | bits(44, 43) << 3 | bits(41, 39)};
  const Rgb horizontal{bits(38, 34) << 1 | bits(32, 32), bits(31, 25), bits(24, 19)};
  const Rgb vertical{bits(18, 13), bits(12, 6), bits(5, 0)};
  Rgb color{};
  for (int i = 0; i < 3; ++i) {
    const auto wide = [&](const Rgb& corner) { return replicate(corner[i], i == 1 ? 7 : 6); };
    color[i] =
        (x * (wide(horizontal) - wide(origin)) + y * (wide(vertical) - wide(origin)) + 4 * wide(origin) + 2) >> 2;
  }
  return opaqueColor(color, 0);
}

Color etc2(const std::byte* block, int x, int y, bool punchThrough) {
  static constexpr std::array kDistances = {3, 6, 11, 16, 23, 32, 41, 64};
  static constexpr std::array<std::array<int, 2>, 8> kModifiers = {
      {{2, 8}, {5, 17}, {9, 29}, {13, 42}, {18, 60}, {24, 80}, {33, 106}, {47, 183}}};
  const auto bits = [&](int high, int low) { return bigField(block, high, low); };
  const auto bit = [&](int at) { return bits(at, at); };
  const auto sum = [&](int i) { return bits(63 - 8 * i, 59 - 8 * i) + asSigned(bits(58 - 8 * i, 56 - 8 * i), 3); };
  const bool isDifferential = punchThrough || bit(33) != 0;
  const bool isOpaque = !punchThrough || bit(33) != 0;
  const auto overflows = [&](int i) { return isDifferential && (sum(i) < 0 || sum(i) > 31); };
  const int index = 2 * bit(16 + 4 * x + y) + bit(4 * x + y);

  if (!overflows(0) && !overflows(1) && overflows(2)) return etc2Planar(block, x, y);
  if (!isOpaque && index == 2) return {};
  if (overflows(0)) {
    const Rgb first{17 * (bits(60, 59) << 2 | bits(57, 56)), 17 * bits(55, 52), 17 * bits(51, 48)};
    const Rgb second{17 * bits(47, 44), 17 * bits(43, 40), 17 * bits(39, 36)};
    return index == 0 ? opaqueColor(first, 0)
                      : opaqueColor(second, (2 - index) * kDistances[bits(35, 34) << 1 | bit(32)]);
  }
  if (overflows(1)) {
    const Rgb first{17 * bits(62, 59), 17 * (bits(58, 56) << 1 | bit(52)), 17 * (bit(51) << 3 | bits(49, 47))};
    const Rgb second{17 * bits(46, 43), 17 * bits(42, 39), 17 * bits(38, 35)};
    const auto value = [](const Rgb& color) { return (color[0] << 16) + (color[1] << 8) + color[2]; };
    const int distance = kDistances[4 * bit(34) + 2 * bit(32) + (value(first) >= value(second) ? 1 : 0)];
    return opaqueColor(index < 2 ? first : second, index % 2 == 0 ? distance : -distance);
  }
  const int subblock = (bit(32) != 0 ? y : x) / 2;
  Rgb base{};
  for (int i = 0; i < 3; ++i) {
    const int top = 63 - 8 * i;
    base[i] = isDifferential ? replicate(subblock == 0 ? bits(top, top - 4) : sum(i), 5)
                             : 17 * bits(top - 4 * subblock, top - 4 * subblock - 3);
  }
  const int modifier = !isOpaque && index == 0 ? 0 : kModifiers[bits(39 - 3 * subblock, 37 - 3 * subblock)][index % 2];
  return opaqueColor(base, index < 2 ? modifier : -modifier);
}

int eacModifier(const std::byte* block, int x, int y) {
  static constexpr std::array<std::array<int, 8>, 16> kModifiers = {{{-3, -6, -9, -15, 2, 5, 8, 14},
                                                                     {-3, -7, -10, -13, 2, 6, 9, 12},
                                                                     {-2, -5, -8, -13, 1, 4, 7, 12},
                                                                     {-2, -4, -6, -13, 1, 3, 5, 12},
                                                                     {-3, -6, -8, -12, 2, 5, 7, 11},
                                                                     {-3, -7, -9, -11, 2, 6, 8, 10},
                                                                     {-4, -7, -8, -11, 3, 6, 7, 10},
                                                                     {-3, -5, -8, -11, 2, 4, 7, 10},
                                                                     {-2, -6, -8, -10, 1, 5, 7, 9},
                                                                     {-2, -5, -8, -10, 1, 4, 7, 9},
                                                                     {-2, -4, -8, -10, 1, 3, 7, 9},
                                                                     {-2, -5, -7, -10, 1, 4, 6, 9},
                                                                     {-3, -4, -7, -10, 2, 3, 6, 9},
                                                                     {-1, -2, -3, -10, 0, 1, 2, 9},
                                                                     {-4, -6, -8, -9, 3, 5, 7, 8},
                                                                     {-3, -5, -7, -9, 2, 4, 6, 8}}};
  const int top = 47 - 3 * (4 * x + y);
  return kModifiers[bigField(block, 51, 48)][bigField(block, top, top - 2)];
}

double eacAlpha(const std::byte* block, int x, int y) {
  return std::clamp(bigField(block, 63, 56) + eacModifier(block, x, y) * bigField(block, 55, 52), 0, 255) / 255.0;
}

double eac11(const std::byte* block, int x, int y, bool isSigned) {
  const int multiplier = bigField(block, 55, 52);
  const int step = eacModifier(block, x, y) * (multiplier == 0 ? 1 : 8 * multiplier);
  const int base = bigField(block, 63, 56);
  if (isSigned) return std::clamp(8 * std::max(asSigned(base, 8), -127) + step, -1023, 1023) / 1023.0;
  return std::clamp(8 * base + 4 + step, 0, 2047) / 2047.0;
}

Color withAlpha(Color color, double alpha) {
  color[3] = alpha;
  return color;
}

}  // namespace

Color referenceTexel(const image::FormatInfo& format, const std::byte* block, int x, int y) {
  using enum image::Compression;
  const bool isSigned = format.numeric == image::Numeric::Snorm || format.numeric == image::Numeric::Sfloat;
  const int texel = 4 * y + x;
  switch (format.compression) {
    case Bc1Rgb: return withAlpha(bc1(block, texel, false), 1);
    case Bc1Rgba: return bc1(block, texel, false);
    case Bc2: return withAlpha(bc1(block + 8, texel, true), littleField(block, 4 * texel, 4) / 15.0);
    case Bc3: return withAlpha(bc1(block + 8, texel, true), bc4(block, texel, false));
    case Bc4: return {bc4(block, texel, isSigned), 0, 0, 1};
    case Bc5: return {bc4(block, texel, isSigned), bc4(block + 8, texel, isSigned), 0, 1};
    case Bc6h: return bc6h(block, texel, isSigned);
    case Bc7: return bc7(block, texel);
    case Etc2Rgb: return etc2(block, x, y, false);
    case Etc2PunchThrough: return etc2(block, x, y, true);
    case Etc2Rgba: return withAlpha(etc2(block + 8, x, y, false), eacAlpha(block, x, y));
    case EacR: return {eac11(block, x, y, isSigned), 0, 0, 1};
    case EacRg: return {eac11(block, x, y, isSigned), eac11(block + 8, x, y, isSigned), 0, 1};
    default: throw std::logic_error("There is no reference for this format");
  }
}

}  // namespace weir::test
