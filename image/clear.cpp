#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "base/bits.hpp"
#include "base/cpu.hpp"
#include "base/simd.hpp"
#include "image/bands.hpp"
#include "image/convert.hpp"
#include "image/transfer.hpp"

namespace weir::image {
namespace {

/// A texel repeated over a length that every texel size divides.
class Pattern {
 public:
  Pattern(const void* texel, size_t texelBytes) {
    std::memcpy(bytes_.data(), texel, texelBytes);
    for (size_t filled = texelBytes; filled < kBytes; filled *= 2) {
      std::memcpy(bytes_.data() + filled, bytes_.data(), std::min(filled, kBytes - filled));
    }
  }

  /// `size` is a whole number of texels.
  void fill(std::byte* destination, size_t size) const {
    if (size < kBytes) {
      std::memcpy(destination, bytes_.data(), size);
      return;
    }
    // Separate vectors stay in registers, and an array does not.
    const auto [first, second, third] = std::bit_cast<std::array<simd::Int4, 3>>(bytes_);
    const auto write = [first, second, third](std::byte* to) {
      writeUnaligned(to, first);
      writeUnaligned(to + sizeof first, second);
      writeUnaligned(to + 2 * sizeof first, third);
    };
    for (size_t at = 0; at + kBytes < size; at += kBytes) write(destination + at);
    write(destination + size - kBytes);
  }

 private:
  static constexpr size_t kBytes = 48;
  std::array<std::byte, kBytes> bytes_{};
};

Pattern clearPattern(const FormatInfo& format, const VkClearValue& value) {
  Rgba color = std::bit_cast<Rgba>(value.color);
  if (format.hasDepth()) color = Rgba{value.depthStencil.depth};
  if (format.hasStencil()) color = Rgba{std::bit_cast<float>(value.depthStencil.stencil & 255)};
  std::array<std::byte, sizeof(Rgba)> texel{};
  encodeTexel(format, color, texel.data());
  return {texel.data(), format.bytes};
}

/// Stores miss the cache one after another, and a tile's rows are too short for the CPU to see them coming.
void prefetchStart(const std::byte* row, size_t rowBytes) {
  for (size_t at = 0; at < std::min(rowBytes, 8 * kCacheLineBytes); at += kCacheLineBytes) __builtin_prefetch(row + at);
}

}  // namespace

void clearBox(const Surface& surface, const Box& box, const VkClearValue& value) {
  const FormatInfo& format = formatInfo(surface.format);
  const Pattern pattern = clearPattern(format, value);
  const size_t left = box.rect.offset.x * format.bytes;
  const size_t rowBytes = box.rect.extent.width * format.bytes;
  constexpr uint32_t kRowsAhead = 4;
  const uint32_t lastRow = box.rect.offset.y + box.rect.extent.height - 1;
  for (uint32_t sample = 0; sample < surface.samples; ++sample) {
    forEachRow(box, [&](uint32_t y, uint32_t slice) {
      prefetchStart(surface.row(std::min(y + kRowsAhead, lastRow), slice, sample) + left, rowBytes);
      pattern.fill(surface.row(y, slice, sample) + left, rowBytes);
    });
  }
}

void clearImage(Scheduler& scheduler, const Layout& image, const VkImageSubresourceRange& range,
                const VkClearValue& value) {
  const uint32_t endLevel = range.baseMipLevel + image.resolve(range).levelCount;
  for (const uint32_t aspectBit : SetBits(range.aspectMask)) {
    for (uint32_t level = range.baseMipLevel; level < endLevel; ++level) {
      const Surface surface = image.surface(1U << aspectBit, level);
      forEachBand(scheduler, blocksOf(image, range, level), formatInfo(surface.format).bytes * surface.samples,
                  [&](const Box& band) { clearBox(surface, band, value); });
    }
  }
}

void fillMemory(Scheduler& scheduler, AddressRange destination, uint32_t word) {
  const Pattern pattern(&word, sizeof word);
  const size_t size = destination.size() / sizeof word * sizeof word;
  forEachChunk(scheduler, size, [&](size_t offset, size_t bytes) { pattern.fill(destination.data() + offset, bytes); });
}

}  // namespace weir::image
