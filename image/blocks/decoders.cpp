#include "image/blocks/decoders.hpp"

#include <algorithm>
#include <cstring>

#include "image/bands.hpp"

namespace weir::image {
namespace {

template <typename Decoder>
void decodeTiles(const Surface& blocks, const Surface& texels, const Decoder& decode) {
  const size_t blockBytes = formatInfo(blocks.format).bytes;
  forEachRow(wholeOf(blocks), [&](uint32_t blockY, uint32_t slice) {
    const uint32_t height = std::min(4U, texels.height - 4 * blockY);
    for (uint32_t blockX = 0; blockX < blocks.width; ++blockX) {
      const auto tile = decode(blocks.row(blockY, slice) + blockX * blockBytes);
      const uint32_t width = std::min(4U, texels.width - 4 * blockX);
      for (uint32_t y = 0; y < height; ++y) {
        std::byte* row = texels.row(4 * blockY + y, slice) + 4 * blockX * sizeof tile[0];
        if (width == 4) {
          std::memcpy(row, &tile[4 * y], 4 * sizeof tile[0]);
        } else {
          std::memcpy(row, &tile[4 * y], width * sizeof tile[0]);
        }
      }
    }
  });
}

Tile<uint32_t> interleave(const Tile<uint16_t>& red, const Tile<uint16_t>& green) {
  Tile<uint32_t> tile;
  for (size_t i = 0; i < tile.size(); ++i) tile[i] = red[i] | uint32_t{green[i]} << 16;
  return tile;
}

}  // namespace

void decodeBlocks(Scheduler& scheduler, const Surface& blocks, const Surface& texels) {
  using enum Compression;
  using Block = const std::byte*;
  const FormatInfo& format = formatInfo(blocks.format);
  const Compression kind = format.compression;
  const bool isSigned = format.numeric == Numeric::Snorm || format.numeric == Numeric::Sfloat;
  const auto decodeChannel = kind == Bc4 || kind == Bc5 ? decodeBc4 : decodeEac;
  const auto with = [&](const auto& decoder) { decodeTiles(blocks, texels, decoder); };
  switch (kind) {
    case Bc1Rgb:
    case Bc1Rgba: return with([&](Block block) { return decodeBc1(block, kind == Bc1Rgba); });
    case Bc2: return with(decodeBc2);
    case Bc3: return with(decodeBc3);
    case Bc4:
    case EacR: return with([&](Block block) { return decodeChannel(block, isSigned); });
    case Bc5:
    case EacRg:
      return with(
          [&](Block block) { return interleave(decodeChannel(block, isSigned), decodeChannel(block + 8, isSigned)); });
    case Bc6h: return with([&](Block block) { return decodeBc6h(block, isSigned); });
    case Bc7: return with(decodeBc7);
    case Etc2Rgb:
    case Etc2PunchThrough: return with([&](Block block) { return decodeEtc2(block, kind == Etc2PunchThrough); });
    case Etc2Rgba: return with(decodeEtc2WithAlpha);
    case Astc: return decodeAstc(scheduler, blocks, texels);
    case None: return;
  }
}

}  // namespace weir::image
