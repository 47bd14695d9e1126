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

std::array<Rgba8, 6> takeEndpoints(bptc::BitReader& reader, const Mode& mode) {
  std::array<Rgba8, 6> endpoints{};
  const uint32_t count = 2 * mode.subsets;
  const auto bitsOf = [&](int component) { return component < 3 ? mode.colorBits : mode.alphaBits; };
  for (int component = 0; component < 4; ++component) {
    for (uint32_t i = 0; i < count; ++i) endpoints[i][component] = reader.take(bitsOf(component));
  }
  const uint32_t extraBits = mode.lowBit == LowBit::None ? 0 : 1;
  uint32_t lowBit = 0;
  for (uint32_t i = 0; i < count; ++i) {
    if (mode.lowBit == LowBit::PerEndpoint || i % 2 == 0) lowBit = reader.take(extraBits);
    for (int component = 0; component < 4; ++component) {
      uint8_t& value = endpoints[i][component];
      const uint32_t bits = bitsOf(component);
      value = bits == 0 ? 255 : widenToByte(value << extraBits | lowBit, bits + extraBits);
    }
  }
  return endpoints;
}

}  // namespace

Tile<Rgba8> decodeBc7(const std::byte* block) {
  const uint32_t modeNumber = std::countr_zero(static_cast<uint8_t>(block[0]));
  if (modeNumber >= kModes.size()) return {};
  const Mode& mode = kModes[modeNumber];
  bptc::BitReader reader(block);
  reader.take(modeNumber + 1);
  const bptc::Partition partition(mode.subsets, reader.take(mode.partitionBits));
  const uint32_t rotation = reader.take(mode.rotationBits);
  const bool swapIndices = reader.take(mode.indexSwapBits) != 0;
  const auto endpoints = takeEndpoints(reader, mode);
  auto colorWeights = partition.takeWeights(reader, mode.indexBits);
  auto alphaWeights = mode.secondIndexBits != 0 ? partition.takeWeights(reader, mode.secondIndexBits) : colorWeights;
  if (swapIndices) std::swap(colorWeights, alphaWeights);

  Tile<Rgba8> tile;
  for (uint32_t i = 0; i < tile.size(); ++i) {
    const Rgba8* pair = &endpoints[2 * partition.subsetOf(i)];
    for (int component = 0; component < 4; ++component) {
      const int32_t weight = component < 3 ? colorWeights[i] : alphaWeights[i];
      tile[i][component] = bptc::interpolate(pair[0][component], pair[1][component], weight);
    }
    if (rotation != 0) std::swap(tile[i][3], tile[i][rotation - 1]);
  }
  return tile;
}

}  // namespace weir::image
