#include <bit>
#include <utility>

#include "image/blocks/bptc.hpp"
#include "image/blocks/decoders.hpp"

namespace weir::image {
namespace {

/// Which endpoints share the extra lowest bit that follows the colours.
enum class LowBit : uint8_t { None, PerEndpoint, PerSubset };

struct Mode {
  uint8_t subsets;
  uint8_t partitionBits;
  uint8_t rotationBits;
  uint8_t indexSwapBits;
  uint8_t colorBits;
  uint8_t alphaBits;
  LowBit lowBit;
  uint8_t indexBits;
  uint8_t secondIndexBits;
};

constexpr std::array<Mode, 8> kModes = {{
    {3, 4, 0, 0, 4, 0, LowBit::PerEndpoint, 3, 0},
    {2, 6, 0, 0, 6, 0, LowBit::PerSubset, 3, 0},
    {3, 6, 0, 0, 5, 0, LowBit::None, 2, 0},
    {2, 6, 0, 0, 7, 0, LowBit::PerEndpoint, 2, 0},
    {1, 0, 2, 1, 5, 6, LowBit::None, 2, 3},
    {1, 0, 2, 0, 7, 8, LowBit::None, 2, 2},
    {1, 0, 0, 0, 7, 7, LowBit::PerEndpoint, 4, 0},
    {2, 6, 0, 0, 5, 5, LowBit::PerEndpoint, 2, 0},
}};

/// One component of each endpoint, widened to eight bits.
template <uint32_t Bits, uint32_t ExtraBits>
Bytes endpointsOf(uint64_t stored, UnsignedShorts lowestBits) {
  constexpr auto kByte = [](uint32_t field) { return static_cast<uint16_t>(0x0100 + 0x0101 * (field * Bits / 8)); };
  constexpr auto kScale = [](uint32_t field) { return static_cast<uint16_t>(1U << (16 - Bits - field * Bits % 8)); };
  const UnsignedShorts bytes{kByte(0), kByte(1), kByte(2), kByte(3), kByte(4), kByte(5)};
  const UnsignedShorts scales{kScale(0), kScale(1), kScale(2), kScale(3), kScale(4), kScale(5)};
  const auto pairs = std::bit_cast<UnsignedShorts>(
      lookUp(_mm_cvtsi64_si128(static_cast<int64_t>(stored)), std::bit_cast<Bytes>(bytes)));
  const UnsignedShorts values = pairs * scales >> (16 - Bits) << ExtraBits | lowestBits;
  constexpr uint32_t kPrecision = Bits + ExtraBits;
  const UnsignedShorts wide = values << (8 - kPrecision) | values >> (2 * kPrecision - 8);
  return packBytes(wide, wide);
}

/// `pairs` has the numbers of each texel's two endpoints, and `weights` their shares out of 64.
Bytes interpolate(Bytes endpoints, const std::array<Bytes, 2>& pairs, const std::array<Bytes, 2>& weights) {
  const auto eight = [&](size_t half) {
    const __m128i sums = _mm_maddubs_epi16(native(lookUp(endpoints, pairs[half])), native(weights[half]));
    return (std::bit_cast<Shorts>(sums) + 32) >> 6;
  };
  return packBytes(eight(0), eight(1));
}

template <uint32_t Number>
[[gnu::flatten]] Tile<Rgba8> decodeMode(const std::byte* bytes) {
  constexpr Mode kMode = kModes[Number];
  constexpr uint32_t kEndpoints = 2 * kMode.subsets;
  constexpr uint32_t kExtraBits = kMode.lowBit == LowBit::None ? 0 : 1;
  constexpr uint32_t kRotationAt = Number + 1 + kMode.partitionBits;
  constexpr uint32_t kColorsAt = kRotationAt + kMode.rotationBits + kMode.indexSwapBits;
  constexpr uint32_t kAlphaAt = kColorsAt + 3 * kEndpoints * kMode.colorBits;
  constexpr uint32_t kLowBitsAt = kAlphaAt + kEndpoints * kMode.alphaBits;
  constexpr uint32_t kIndicesAt =
      kLowBitsAt + kExtraBits * (kMode.lowBit == LowBit::PerSubset ? kMode.subsets : kEndpoints);
  constexpr uint32_t kSecondIndicesAt = kIndicesAt + 16 * kMode.indexBits - kMode.subsets;
  static_assert(kSecondIndicesAt + (kMode.secondIndexBits != 0 ? 16 * kMode.secondIndexBits - 1 : 0) == 128);

  const bptc::Block block(bytes);
  const auto partition = bptc::partitionOf<kMode.subsets>(block.field(Number + 1, kMode.partitionBits));
  const Bytes firsts = kMode.subsets == 1 ? Bytes{} : unpackFields<2>(partition.subsets) * 2;
  const auto pairs = zipBytes(firsts, firsts + 1);

  Bytes colorWeights = bptc::weightsOf<kMode.subsets, kMode.indexBits>(block.from(kIndicesAt), partition);
  Bytes alphaWeights = colorWeights;
  if constexpr (kMode.secondIndexBits != 0) {
    alphaWeights = bptc::weightsOf<1, kMode.secondIndexBits>(block.from(kSecondIndicesAt), partition);
    if (block.field(kColorsAt - 1, kMode.indexSwapBits) != 0) std::swap(colorWeights, alphaWeights);
  }

  const UnsignedShorts lowBitMasks =
      kMode.lowBit == LowBit::PerSubset ? UnsignedShorts{1, 1, 2, 2} : UnsignedShorts{1, 2, 4, 8, 16, 32};
  const auto lowBitField = static_cast<uint16_t>(block.field(kLowBitsAt, kIndicesAt - kLowBitsAt));
  const auto lowestBits = std::bit_cast<UnsignedShorts>((lowBitMasks & lowBitField) != 0) & 1;
  const auto color = [&](uint32_t component) {
    const uint64_t stored = block.from(kColorsAt + component * kEndpoints * kMode.colorBits);
    return interpolate(endpointsOf<kMode.colorBits, kExtraBits>(stored, lowestBits), pairs,
                       zipBytes(64 - colorWeights, colorWeights));
  };
  std::array<Bytes, 4> components = {color(0), color(1), color(2), ~Bytes{}};
  if constexpr (kMode.alphaBits != 0) {
    components[3] = interpolate(endpointsOf<kMode.alphaBits, kExtraBits>(block.from(kAlphaAt), lowestBits), pairs,
                                zipBytes(64 - alphaWeights, alphaWeights));
  }
  // Rotation 0 swaps alpha with itself.
  std::swap(components[3], components[(block.field(kRotationAt, kMode.rotationBits) + 3) % 4]);
  return joinComponents(components[0], components[1], components[2], components[3]);
}

}  // namespace

Tile<Rgba8> decodeBc7(const std::byte* block) {
  static constexpr std::array kDecoders = {decodeMode<0>, decodeMode<1>, decodeMode<2>, decodeMode<3>,
                                           decodeMode<4>, decodeMode<5>, decodeMode<6>, decodeMode<7>};
  const uint32_t modeNumber = std::countr_zero(static_cast<uint8_t>(block[0]));
  return modeNumber < kDecoders.size() ? kDecoders[modeNumber](block) : Tile<Rgba8>{};
}

}  // namespace weir::image
