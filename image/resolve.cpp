#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "base/bits.hpp"
#include "base/limits.hpp"
#include "base/simd.hpp"
#include "image/bands.hpp"
#include "image/convert.hpp"
#include "image/rows/kernels.hpp"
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
  simd::Int4 differences{};
  const size_t vectors = bytes / sizeof differences;
  const size_t rest = bytes % sizeof differences;
  const std::byte* first = row.source + offset;
  for (uint32_t sample = 1; sample < row.samples; ++sample) {
    const std::byte* other = row.sample(sample) + offset;
#pragma GCC unroll 4
    for (size_t i = 0; i < vectors; ++i) {
      const size_t at = i * sizeof differences;
      differences |= readUnaligned<simd::Int4>(first + at) ^ readUnaligned<simd::Int4>(other + at);
    }
    if (rest != 0 && std::memcmp(first + bytes - rest, other + bytes - rest, rest) != 0) return false;
  }
  return simd::signBits(differences != 0) == 0;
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
void combineRun(const Row& row, const FormatInfo& format, VkResolveModeFlagBits mode, size_t offset, size_t count) {
  const RowKernels& kernels = rowKernels();
  const ComponentMask components = componentsOf(format);
  const auto combine = [&](Plane& a, const Plane& b) {
    if (mode == VK_RESOLVE_MODE_AVERAGE_BIT) return kernels.mix(a, b, 0.5F, count, a);
    for (size_t x = 0; x < count; ++x) {
      a[x] = (mode == VK_RESOLVE_MODE_MIN_BIT ? a[x] < b[x] : a[x] > b[x]) ? a[x] : b[x];
    }
  };
  std::array<ColorRun, kMaxSamples> colors;
  for (uint32_t sample = 0; sample < row.samples; ++sample) {
    kernels.decode(format, row.sample(sample) + offset, count, components, colors[sample]);
  }
  for (uint32_t pairs = row.samples / 2; pairs != 0; pairs /= 2) {
    for (uint32_t pair = 0; pair < pairs; ++pair) {
      for (const uint32_t component : SetBits(components)) {
        combine(colors[pair][component], colors[pair + pairs][component]);
      }
    }
  }
  kernels.encode(format, colors[0], count, row.destination + offset);
}

/// Copies the groups of texels whose samples are equal, and combines the runs between them.
void combineSamples(const Row& row, const FormatInfo& format, VkResolveModeFlagBits mode) {
  const size_t groupBytes = 16 * format.bytes;
  const auto skipGroups = [&](size_t at, size_t end, bool equal) {
    while (at < end && samplesAreEqual(row, at, std::min(groupBytes, end - at)) == equal) at += groupBytes;
    return std::min(at, end);
  };
  for (size_t at = 0; at < row.bytes;) {
    const size_t start = skipGroups(at, row.bytes, true);
    std::memcpy(row.destination + at, row.source + at, start - at);
    if (start == row.bytes) return;
    at = skipGroups(start + groupBytes, std::min(start + kRunTexels * format.bytes, row.bytes), false);
    combineRun(row, format, mode, start, (at - start) / format.bytes);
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
