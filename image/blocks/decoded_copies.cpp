#include "image/blocks/decoded_copies.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "base/bits.hpp"
#include "base/fast_paths.hpp"
#include "image/bands.hpp"
#include "image/blocks/decoders.hpp"

namespace weir::image {
namespace {

/// The side of a square, in blocks. Updating a page of an atlas decodes little more than the page.
constexpr uint32_t kSquareSide = 32;
/// Fewer are not worth waking a thread for.
constexpr size_t kParallelBlocks = 4096;

Box squaresOf(const Box& blocks) {
  const auto& [offset, extent] = blocks.rect;
  const uint32_t left = offset.x / kSquareSide;
  const uint32_t top = offset.y / kSquareSide;
  const VkExtent2D size{divideRoundingUp(offset.x + extent.width, kSquareSide) - left,
                        divideRoundingUp(offset.y + extent.height, kSquareSide) - top};
  return {{{static_cast<int32_t>(left), static_cast<int32_t>(top)}, size}, blocks.firstSlice, blocks.sliceCount};
}

Box texelsOf(const Box& blocks, const FormatInfo& format, VkExtent3D levelExtent) {
  Box texels = blocks;
  auto& [offset, extent] = texels.rect;
  offset = {offset.x * format.blockWidth, offset.y * format.blockHeight};
  extent = {std::min(extent.width * format.blockWidth, levelExtent.width - offset.x),
            std::min(extent.height * format.blockHeight, levelExtent.height - offset.y)};
  return texels;
}

}  // namespace

DecodedCopies::StaleMap::StaleMap(const Surface& blocks)
    : blocks_{blocks.width, blocks.height},
      squares_(squaresOf(wholeOf(blocks)).rect.extent),
      isStale_(rowStart(0, blocks.slices), true),
      staleCount_(isStale_.size()) {}

void DecodedCopies::StaleMap::add(const Box& blocks) {
  const Box squares = squaresOf(blocks);
  forEachRow(squares, [&](uint32_t y, uint32_t slice) {
    const size_t first = rowStart(y, slice) + squares.rect.offset.x;
    WEIR_ASSERT(first + squares.rect.extent.width <= isStale_.size());
    for (size_t square = first; square < first + squares.rect.extent.width; ++square) {
      if (!isStale_[square]) ++staleCount_;
      isStale_[square] = true;
    }
  });
}

std::vector<Box> DecodedCopies::StaleMap::take(const Box& blocks) {
  std::vector<Box> runs;
  if (staleCount_ == 0) return runs;
  const Box squares = squaresOf(blocks);
  const uint32_t end = squares.rect.offset.x + squares.rect.extent.width;
  forEachRow(squares, [&](uint32_t y, uint32_t slice) {
    const size_t row = rowStart(y, slice);
    WEIR_ASSERT(row + end <= isStale_.size());
    for (uint32_t x = squares.rect.offset.x; x < end; ++x) {
      const uint32_t first = x;
      while (x < end && isStale_[row + x]) isStale_[row + x++] = false;
      if (x == first) continue;
      staleCount_ -= x - first;
      const VkOffset2D offset{static_cast<int32_t>(first * kSquareSide), static_cast<int32_t>(y * kSquareSide)};
      const VkExtent2D extent{std::min(x * kSquareSide, blocks_.width) - offset.x,
                              std::min(kSquareSide, blocks_.height - offset.y)};
      runs.push_back({{offset, extent}, slice, 1});
    }
  });
  return runs;
}

DecodedCopies::DecodedCopies(const Layout& image, std::atomic<uint64_t>& staleEvents)
    : image_(image),
      memory_(image.decodedSize(), kImageAlignment, HostMemory::Contents::Undefined),
      staleEvents_(staleEvents),
      stale_(image.decodedCopyCount()) {
  image_.attach(*this);
  for (auto& levels : stale_) {
    for (uint32_t level = 0; level < image.levels(); ++level) {
      levels[level] = StaleMap(image.surface(VK_IMAGE_ASPECT_COLOR_BIT, level));
    }
  }
}

void DecodedCopies::markStale(Scheduler& scheduler, uint32_t level, const Box& blocks) {
  const std::lock_guard lock(mutex_);
  for (uint32_t copy = 0; copy < stale_.size(); ++copy) {
    stale_[copy][level].add(blocks);
    if (!isEnabled(FastPath::LazyDecoding)) decode(scheduler, copy, level, blocks);
  }
  ++staleEvents_;
}

void DecodedCopies::markStale(Scheduler& scheduler, const VkImageSubresourceRange& range) {
  const uint32_t endLevel = range.baseMipLevel + image_.resolve(range).levelCount;
  for (uint32_t level = range.baseMipLevel; level < endLevel; ++level) {
    markStale(scheduler, level, blocksOf(image_, range, level));
  }
}

void DecodedCopies::refresh(Scheduler& scheduler, VkFormat viewFormat, const VkImageSubresourceRange& range) {
  const std::lock_guard lock(mutex_);
  const uint32_t endLevel = range.baseMipLevel + image_.resolve(range).levelCount;
  for (uint32_t level = range.baseMipLevel; level < endLevel; ++level) {
    decode(scheduler, image_.decodedCopyFor(viewFormat), level, blocksOf(image_, range, level));
  }
}

void DecodedCopies::decode(Scheduler& scheduler, uint32_t copy, uint32_t level, const Box& blocks) {
  const std::vector<Box> runs = stale_[copy][level].take(blocks);
  if (runs.empty()) return;
  const FormatInfo& format = formatInfo(image_.decodedCopySource(copy));
  Surface source = image_.surface(VK_IMAGE_ASPECT_COLOR_BIT, level);
  source.format = format.format;
  const Surface texels = image_.readableSurface(format.format, VK_IMAGE_ASPECT_COLOR_BIT, level);
  const auto decodeRun = [&](const Box& run) {
    decodeBlocks(scheduler, crop(source, run), crop(texels, texelsOf(run, format, image_.extent(level))));
  };

  size_t blockCount = 0;
  for (const Box& run : runs) blockCount += size_t{run.rect.extent.width} * run.rect.extent.height;
  if (blockCount < kParallelBlocks || format.compression == Compression::Astc) {
    std::ranges::for_each(runs, decodeRun);
  } else {
    // Threads that start far apart do not wait for each other's page faults.
    const size_t stripes = std::min<size_t>(scheduler.threadCount(), runs.size());
    const size_t stripeLength = divideRoundingUp(runs.size(), stripes);
    scheduler.parallelFor(stripes * stripeLength, [&](size_t index, uint32_t) {
      const size_t run = index % stripes * stripeLength + index / stripes;
      if (run < runs.size()) decodeRun(runs[run]);
    });
  }
}

}  // namespace weir::image
