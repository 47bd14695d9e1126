#include "image/blocks/decoders.hpp"

#include <algorithm>
#include <cstring>

#include "base/bits.hpp"
#include "image/bands.hpp"
#include "image/blocks/block_lanes.hpp"

namespace weir::image {
namespace {

template <typename Decoder>
void decodeTiles(const Surface& blocks, const Surface& texels, const Decoder& decode) {
  const size_t blockBytes = formatInfo(blocks.format).bytes;
  const size_t pitch = texels.rowPitch;
  constexpr size_t kRowBytes = sizeof(decode(nullptr)) / 4;
  forEachRow(wholeOf(blocks), [&](uint32_t blockY, uint32_t slice) {
    const std::byte* block = blocks.row(blockY, slice);
    std::byte* corner = texels.row(4 * blockY, slice);
    const uint32_t height = std::min(4U, texels.height - 4 * blockY);
    const uint32_t wholeBlocks = height == 4 ? texels.width / 4 : 0;
    uint32_t x = 0;
    for (; x < wholeBlocks; ++x, block += blockBytes, corner += kRowBytes) {
      const auto tile = decode(block);
#pragma GCC unroll 4
      for (uint32_t y = 0; y < 4; ++y) std::memcpy(corner + y * pitch, &tile[4 * y], kRowBytes);
    }
    for (; x < blocks.width; ++x, block += blockBytes, corner += kRowBytes) {
      const auto tile = decode(block);
      const uint32_t width = std::min(4U, texels.width - 4 * x);
      for (uint32_t y = 0; y < height; ++y) std::memcpy(corner + y * pitch, &tile[4 * y], width * sizeof tile[0]);
    }
  });
}

Tile<uint32_t> interleave(const Tile<uint16_t>& red, const Tile<uint16_t>& green) {
  const auto zip = [&](size_t at) {
    return zipShorts(readUnaligned<Bytes>(&red[at]), readUnaligned<Bytes>(&green[at]));
  };
  return std::bit_cast<Tile<uint32_t>>(std::array{zip(0), zip(8)});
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
