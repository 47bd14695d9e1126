#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "base/scheduler.hpp"
#include "image/surface.hpp"

/// Decoders of compressed blocks, after the Khronos Data Format Specification.
namespace weir::image {

/// Decodes all of `blocks` to its decodedFormat(). `texels` may end within the last blocks. Only ASTC uses the
/// scheduler: the other formats are decoded on the calling thread.
void decodeBlocks(Scheduler& scheduler, const Surface& blocks, const Surface& texels);

/// The texels of a 4x4 block, row by row.
template <typename Texel>
using Tile = std::array<Texel, 16>;

using Rgba8 = std::array<uint8_t, 4>;
using RgbaHalf = std::array<uint16_t, 4>;

/// Without `hasAlpha`, transparent texels are opaque black.
Tile<Rgba8> decodeBc1(const std::byte* block, bool hasAlpha);
Tile<Rgba8> decodeBc2(const std::byte* block);
Tile<Rgba8> decodeBc3(const std::byte* block);
/// To 16-bit normalized values. BC5 is two such blocks.
Tile<uint16_t> decodeBc4(const std::byte* block, bool isSigned);
Tile<RgbaHalf> decodeBc6h(const std::byte* block, bool isSigned);
Tile<Rgba8> decodeBc7(const std::byte* block);

Tile<Rgba8> decodeEtc2(const std::byte* bytes, bool punchThrough);
Tile<Rgba8> decodeEtc2WithAlpha(const std::byte* bytes);
/// To 16-bit normalized values.
Tile<uint16_t> decodeEac(const std::byte* bytes, bool isSigned);

void decodeAstc(Scheduler& scheduler, const Surface& blocks, const Surface& texels);

/// Widens a value of at least four bits to eight, by repeating its high bits.
constexpr uint8_t widenToByte(uint32_t value, uint32_t bits) { return value << (8 - bits) | value >> (2 * bits - 8); }

}  // namespace weir::image
