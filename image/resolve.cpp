#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "base/bits.hpp"
#include "base/limits.hpp"
#include "image/bands.hpp"
#include "image/convert.hpp"
#include "image/transfer.hpp"

namespace weir::image {
namespace {

/// One row of a resolve.
struct Row {
  const std::byte* source;  ///< Sample 0.
  std::byte* destination;
  size_t bytes;
  uint64_t samplePitch;
  uint32_t samples;

  const std::byte* sample(uint32_t index) const { return source + index * samplePitch; }
};

/// Away from the edges of primitives, they are.
bool samplesAreEqual(const Row& row, size_t offset, size_t bytes) {
  for (uint32_t sample = 1; sample < row.samples; ++sample) {
    if (std::memcmp(row.source + offset, row.sample(sample) + offset, bytes) != 0) return false;
  }
  return true;
}

void averageBytes(const Row& row) {
  using BytePairs [[gnu::vector_size(16)]] = uint16_t;
  const auto half = static_cast<uint16_t>(row.samples / 2);
  const int shift = std::countr_zero(row.samples);
  size_t at = 0;
  for (; at + sizeof(BytePairs) <= row.bytes; at += sizeof(BytePairs)) {
    BytePairs even = BytePairs{} + half;
    BytePairs odd = even;
    for (uint32_t sample = 0; sample < row.samples; ++sample) {
      const auto pairs = readUnaligned<BytePairs>(row.sample(sample) + at);
      even += pairs & 255;
      odd += pairs >> 8;
    }
    writeUnaligned(row.destination + at, even >> shift | odd >> shift << 8);
  }
  for (; at < row.bytes; ++at) {
    uint32_t sum = half;
    for (uint32_t sample = 0; sample < row.samples; ++sample) sum += static_cast<uint8_t>(row.sample(sample)[at]);
    row.destination[at] = static_cast<std::byte>(sum >> shift);
  }
}

/// Decodes the samples of each texel, and combines them in pairs: so the average of equal samples is exact.
/// Stencil values come as the bits of tiny floats, which have the same order.
void combineSamples(const Row& row, const FormatInfo& format, VkResolveModeFlagBits mode) {
  constexpr size_t kRun = 8;
  std::array<std::array<Rgba, kRun>, kMaxSamples> colors;
  const auto combine = [mode](Rgba a, Rgba b) -> Rgba {
    if (mode == VK_RESOLVE_MODE_AVERAGE_BIT) return a * 0.5F + b * 0.5F;
    return mode == VK_RESOLVE_MODE_MIN_BIT ? (a < b ? a : b) : (a > b ? a : b);
  };
  for (size_t at = 0; at < row.bytes; at += kRun * format.bytes) {
    const size_t bytes = std::min(kRun * format.bytes, row.bytes - at);
    if (samplesAreEqual(row, at, bytes)) {
      std::memcpy(row.destination + at, row.source + at, bytes);
      continue;
    }
    const size_t count = bytes / format.bytes;
    for (uint32_t sample = 0; sample < row.samples; ++sample) {
      decodeTexels(format, row.sample(sample) + at, {colors[sample].data(), count});
    }
    for (uint32_t pairs = row.samples / 2; pairs != 0; pairs /= 2) {
      for (uint32_t pair = 0; pair < pairs; ++pair) {
        for (size_t x = 0; x < count; ++x) colors[pair][x] = combine(colors[pair][x], colors[pair + pairs][x]);
      }
    }
    encodeTexels(format, {colors[0].data(), count}, row.destination + at);
  }
}

}  // namespace

void resolveBox(const Surface& source, const Surface& destination, const Box& box, VkResolveModeFlagBits mode) {
  const FormatInfo& format = formatInfo(source.format);
  const bool averages = mode == VK_RESOLVE_MODE_AVERAGE_BIT;
  const bool takesFirst = mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT || (averages && format.isInteger());
  const bool byBytes = averages && isUnormBytes(format);
  const size_t left = box.rect.offset.x * format.bytes;
  forEachRow(box, [&](uint32_t y, uint32_t slice) {
    const Row row{source.row(y, slice) + left, destination.row(y, slice) + left, box.rect.extent.width * format.bytes,
                  source.samplePitch, source.samples};
    if (takesFirst) {
      std::memcpy(row.destination, row.source, row.bytes);
    } else if (byBytes) {
      averageBytes(row);
    } else {
      combineSamples(row, format, mode);
    }
  });
}

void resolveImage(Scheduler& scheduler, const Layout& source, const Layout& destination,
                  const VkImageResolve2& region) {
  const auto cropped = [&](const Layout& image, const VkImageSubresourceLayers& layers, VkOffset3D offset) {
    return crop(image.surface(layers.aspectMask, layers.mipLevel), blocksOf(image, layers, offset, region.extent));
  };
  const Surface from = cropped(source, region.srcSubresource, region.srcOffset);
  const Surface to = cropped(destination, region.dstSubresource, region.dstOffset);
  forEachBand(scheduler, wholeOf(from), formatInfo(from.format).bytes * from.samples,
              [&](const Box& band) { resolveBox(from, to, band, VK_RESOLVE_MODE_AVERAGE_BIT); });
}

}  // namespace weir::image
