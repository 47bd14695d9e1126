#include <algorithm>

#include "base/bits.hpp"
#include "image/blocks/decoders.hpp"

namespace weir::image {
namespace {

enum class FourthColor : uint8_t { AlwaysMixed, MayBeBlack, MayBeTransparent };

Rgba8 unpack565(uint32_t color) {
  return {widenToByte(color >> 11, 5), widenToByte(color >> 5 & 63, 6), widenToByte(color & 31, 5), 255};
}

Tile<Rgba8> decodeColors(const std::byte* block, FourthColor fourth) {
  const auto first = readUnaligned<uint16_t>(block);
  const auto second = readUnaligned<uint16_t>(block + 2);
  const bool thirds = first > second || fourth == FourthColor::AlwaysMixed;
  std::array<Rgba8, 4> palette = {unpack565(first), unpack565(second)};
  for (int i = 0; i < 4; ++i) {
    const uint32_t a = palette[0][i];
    const uint32_t b = palette[1][i];
    palette[2][i] = thirds ? (2 * a + b + 1) / 3 : (a + b + 1) / 2;
    palette[3][i] = thirds ? (a + 2 * b + 1) / 3 : 0;
  }
  if (fourth != FourthColor::MayBeTransparent) palette[3][3] = 255;

  const auto indices = readUnaligned<uint32_t>(block + 4);
  Tile<Rgba8> tile;
  for (size_t i = 0; i < tile.size(); ++i) tile[i] = palette[indices >> 2 * i & 3];
  return tile;
}

}  // namespace

Tile<Rgba8> decodeBc1(const std::byte* block, bool hasAlpha) {
  return decodeColors(block, hasAlpha ? FourthColor::MayBeTransparent : FourthColor::MayBeBlack);
}

Tile<Rgba8> decodeBc2(const std::byte* block) {
  Tile<Rgba8> tile = decodeColors(block + 8, FourthColor::AlwaysMixed);
  const auto alphas = readUnaligned<uint64_t>(block);
  for (size_t i = 0; i < tile.size(); ++i) tile[i][3] = widenToByte(alphas >> 4 * i & 15, 4);
  return tile;
}

Tile<Rgba8> decodeBc3(const std::byte* block) {
  Tile<Rgba8> tile = decodeColors(block + 8, FourthColor::AlwaysMixed);
  const Tile<uint16_t> alphas = decodeBc4(block, false);
  for (size_t i = 0; i < tile.size(); ++i) tile[i][3] = (alphas[i] + 128) / 257;
  return tile;
}

Tile<uint16_t> decodeBc4(const std::byte* block, bool isSigned) {
  const int32_t one = isSigned ? 32767 : 65535;
  const auto endpoint = [&](int index) -> int32_t {
    return isSigned ? readUnaligned<int8_t>(block + index) : readUnaligned<uint8_t>(block + index);
  };
  const auto widen = [&](int32_t value) { return isSigned ? std::max(value, -127) * one / 127 : value * 257; };
  const int32_t a = widen(endpoint(0));
  const int32_t b = widen(endpoint(1));

  std::array<int32_t, 8> palette = {a, b, 0, 0, 0, 0, isSigned ? -one : 0, one};
  if (endpoint(0) > endpoint(1)) {
    for (int32_t step = 1; step < 7; ++step) palette[step + 1] = (a * (7 - step) + b * step) / 7;
  } else {
    for (int32_t step = 1; step < 5; ++step) palette[step + 1] = (a * (5 - step) + b * step) / 5;
  }

  const uint64_t indices = readUnaligned<uint64_t>(block) >> 16;
  Tile<uint16_t> tile;
  for (size_t i = 0; i < tile.size(); ++i) tile[i] = palette[indices >> 3 * i & 7];
  return tile;
}

}  // namespace weir::image
