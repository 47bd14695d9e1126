#include <cmath>
#include <set>

#include "base/bits.hpp"
#include "image/blocks/bptc.hpp"
#include "image/blocks/decoders.hpp"
#include "image/convert.hpp"
#include "tests/image/formats.hpp"
#include "tests/image/reference_blocks.hpp"

namespace weir::test {
namespace {

using image::Compression;
using image::FormatInfo;

constexpr std::byte kUntouched{0xCD};

/// Blocks, and the texels that the driver decodes from them.
class Decoded {
 public:
  Decoded(const FormatInfo& format, Bytes blocks, uint32_t width, uint32_t height)
      : format_(format), stored_(image::formatInfo(image::decodedFormat(format.format))), blocks_(std::move(blocks)) {
    const uint32_t across = divideRoundingUp(width, format.blockWidth);
    const uint32_t down = divideRoundingUp(height, format.blockHeight);
    blockRows_ = {blocks_.data(), format.format, across, down, 1, 1, across * format.bytes};
    // There is a margin to the right and below.
    texels_.assign((width + 1) * (height + 1) * stored_.bytes, kUntouched);
    texelRows_ = {texels_.data(), stored_.format, width, height, 1, 1, (width + 1) * stored_.bytes};
    Scheduler scheduler(2);
    image::decodeBlocks(scheduler, blockRows_, texelRows_);
    for (uint32_t y = 0; y < height; ++y) EXPECT_EQ(*texelAt(width, y), kUntouched);
    for (uint32_t x = 0; x < width; ++x) EXPECT_EQ(*texelAt(x, height), kUntouched);
    if (stored_.numeric == image::Numeric::Srgb) stored_.numeric = image::Numeric::Unorm;
  }

  const std::byte* blockAt(uint32_t x, uint32_t y) const {
    return blockRows_.row(y / format_.blockHeight, 0) + x / format_.blockWidth * format_.bytes;
  }
  const std::byte* texelAt(uint32_t x, uint32_t y) const { return texelRows_.row(y, 0) + x * stored_.bytes; }
  image::Rgba colorAt(uint32_t x, uint32_t y) const { return image::decodeTexel(stored_, texelAt(x, y)); }

 private:
  FormatInfo format_;
  FormatInfo stored_;
  Bytes blocks_;
  Bytes texels_;
  image::Surface blockRows_;
  image::Surface texelRows_;
};

/// The specification gives some formats as real numbers, and the others exactly.
double toleranceOf(Compression compression) {
  switch (compression) {
    case Compression::Bc1Rgb:
    case Compression::Bc1Rgba:
    case Compression::Bc2:
    case Compression::Bc3: return 1.25 / 255;
    case Compression::Bc4:
    case Compression::Bc5: return 2.0 / 32767;
    case Compression::EacR:
    case Compression::EacRg: return 1.0 / 32767;
    case Compression::Bc6h: return 0;
    default: return 1e-7;
  }
}

Bytes randomBlocks(const FormatInfo& format, size_t count) {
  Random random(format.format);
  Bytes blocks = randomBytes(random, count * format.bytes);
  for (size_t i = 0; i < count; ++i) {
    std::byte* block = &blocks[i * format.bytes];
    // Extreme and equal endpoints have rules of their own.
    if (i % 4 == 0) {
      for (size_t at = 0; at < format.bytes; ++at) {
        if (!random.oneIn(4)) block[at] = static_cast<std::byte>(random.pick({0, 0, 0x80, 0x7F, 0xFF, 0xFF}));
      }
    }
    if (format.compression == Compression::Bc7) block[0] = (block[0] | std::byte{1}) << i % 9;
  }
  return blocks;
}

TEST(BlockDecoderTest, RandomBlocksMatchTheSpecification) {
  constexpr uint32_t kWidth = 4 * 48 - 1;
  constexpr uint32_t kHeight = 4 * 32 - 2;
  for (const FormatInfo& format : surfaceFormats(true)) {
    if (format.compression == Compression::Astc) continue;
    const Decoded decoded(format, randomBlocks(format, 48 * 32), kWidth, kHeight);
    for (uint32_t i = 0; i < kWidth * kHeight; ++i) {
      const uint32_t x = i % kWidth;
      const uint32_t y = i / kWidth;
      const Color expected = referenceTexel(format, decoded.blockAt(x, y), x % 4, y % 4);
      const image::Rgba actual = decoded.colorAt(x, y);
      for (int component = 0; component < 4; ++component) {
        if (actual[component] == expected[component]) continue;
        ASSERT_NEAR(actual[component], expected[component], toleranceOf(format.compression))
            << "format " << format.format << ", texel " << x << ", " << y << ", component " << component;
      }
    }
  }
}

TEST(BlockDecoderTest, BptcPartitionsDifferAndHaveAnAnchorInEachSubset) {
  for (uint32_t subsets = 2; subsets <= 3; ++subsets) {
    std::set<uint32_t> shapes;
    for (const image::bptc::Partition& partition : image::bptc::kPartitions[subsets - 2]) {
      shapes.insert(partition.subsets);
      const auto subsetOf = [&](uint32_t texel) { return partition.subsets >> 2 * texel & 3; };
      EXPECT_EQ(subsetOf(0), 0U);
      EXPECT_EQ(std::set({0U, subsetOf(partition.anchors[0]), subsetOf(partition.anchors[1])}).size(), subsets);
    }
    EXPECT_EQ(shapes.size(), 64U);
  }
}

// astcenc does ASTC's arithmetic. What is Weir's own is which block goes where.
TEST(BlockDecoderTest, AstcBlocksOfOneColourLandInPlace) {
  constexpr uint64_t kVoidExtent = 0xFFFFFFFFFFFFFDFC;
  for (const FormatInfo& format : surfaceFormats(true)) {
    if (format.compression != Compression::Astc) continue;
    // The first format has more blocks than are decoded at once.
    const uint32_t side = format.format == VK_FORMAT_ASTC_4x4_UNORM_BLOCK ? 130 : 3;
    Random random(format.format);
    Bytes blocks = randomBytes(random, 16 * side * side);
    for (size_t at = 0; at < blocks.size(); at += 16) {
      writeUnaligned(&blocks[at], kVoidExtent);
      for (size_t low = at + 8; low < at + 16; low += 2) blocks[low] = blocks[low + 1];
    }
    const uint32_t width = side * format.blockWidth - 2;
    const uint32_t height = side * format.blockHeight - 3;
    const Decoded decoded(format, blocks, width, height);
    for (uint32_t i = 0; i < 4 * width * height; ++i) {
      const uint32_t x = i / 4 % width;
      const uint32_t y = i / 4 / width;
      ASSERT_EQ(decoded.texelAt(x, y)[i % 4], decoded.blockAt(x, y)[9 + 2 * (i % 4)])
          << "format " << format.format << ", texel " << x << ", " << y;
    }
  }
}

}  // namespace
}  // namespace weir::test
