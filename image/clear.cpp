#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "base/bits.hpp"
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
    const auto bytes = bytes_;  // A local copy can stay in registers.
    for (size_t at = 0; at + kBytes < size; at += kBytes) writeUnaligned(destination + at, bytes);
    writeUnaligned(destination + size - kBytes, bytes);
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
  encodeTexels(format, {&color, 1}, texel.data());
  return {texel.data(), format.bytes};
}

}  // namespace

void clearBox(const Surface& surface, const Box& box, const VkClearValue& value) {
  const FormatInfo& format = formatInfo(surface.format);
  const Pattern pattern = clearPattern(format, value);
  const size_t left = box.rect.offset.x * format.bytes;
  const size_t rowBytes = box.rect.extent.width * format.bytes;
  for (uint32_t sample = 0; sample < surface.samples; ++sample) {
    forEachRow(box, [&](uint32_t y, uint32_t slice) { pattern.fill(surface.row(y, slice, sample) + left, rowBytes); });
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
