#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

#include "base/bits.hpp"
#include "image/bands.hpp"
#include "image/blocks/decoded_copies.hpp"
#include "image/convert.hpp"
#include "image/transfer.hpp"

namespace weir::image {
namespace {

/// Where one column, row or slice of the destination comes from.
struct Tap {
  uint32_t first = 0;
  uint32_t second = 0;  ///< The same as `first` if the weight is 0.
  float weight = 0;     ///< Of `second`.
};

/// The two bounds of a region along one axis, in either order.
struct Span {
  int32_t from;
  int32_t to;

  int32_t start() const { return std::min(from, to); }
  uint32_t length() const { return std::abs(to - from); }
};

std::array<Span, 3> spansOf(const Layout& image, const VkImageSubresourceLayers& layers, const VkOffset3D* bounds) {
  Span slices{bounds[0].z, bounds[1].z};
  if (image.type() != VK_IMAGE_TYPE_3D) {
    const Box box = blocksOf(image, layers, {}, {});
    slices = {static_cast<int32_t>(box.firstSlice), static_cast<int32_t>(box.firstSlice + box.sliceCount)};
  }
  return {Span{bounds[0].x, bounds[1].x}, Span{bounds[0].y, bounds[1].y}, slices};
}

std::vector<Tap> tapsAlong(Span source, Span destination, uint32_t sourceSize, VkFilter filter) {
  const auto clampToEdge = [&](double index) {
    return static_cast<uint32_t>(std::clamp(index, 0.0, sourceSize - 1.0));
  };
  std::vector<Tap> taps(destination.length());
  for (size_t i = 0; i < taps.size(); ++i) {
    const double distance = static_cast<double>(destination.start() + i) + 0.5 - destination.from;
    const double centre = source.from + distance * (source.to - source.from) / (destination.to - destination.from);
    const double position = filter == VK_FILTER_NEAREST ? std::floor(centre) : centre - 0.5;
    Tap& tap = taps[i];
    tap.first = clampToEdge(std::floor(position));
    tap.second = clampToEdge(std::ceil(position));
    if (tap.first != tap.second) tap.weight = static_cast<float>(position - tap.first);
  }
  return taps;
}

/// Without a weight the result is `a`, bit for bit: it may be an integer or an infinity.
Rgba mix(Rgba a, Rgba b, float weight) { return weight == 0 ? a : a * (1 - weight) + b * weight; }

void mixRows(std::span<Rgba> row, std::span<const Rgba> other, float weight) {
  for (size_t x = 0; x < row.size(); ++x) row[x] = mix(row[x], other[x], weight);
}

/// Fills all of a destination surface.
class Blit {
 public:
  Blit(const Surface& source, const Surface& destination, std::array<std::vector<Tap>, 3> taps)
      : source_(source),
        destination_(destination),
        sourceFormat_(formatInfo(source.format)),
        columns_(std::move(taps[0])),
        rows_(std::move(taps[1])),
        slices_(std::move(taps[2])) {}

  void run(Scheduler& scheduler) const {
    const auto isExact = [](const std::vector<Tap>& taps) {
      return std::ranges::all_of(taps, [](const Tap& tap) { return tap.weight == 0; });
    };
    if (source_.format == destination_.format && isExact(columns_) && isExact(rows_) && isExact(slices_)) {
      forEachBand(scheduler, wholeOf(destination_), 2 * sourceFormat_.bytes, [&](const Box& band) { pick(band); });
    } else {
      forEachBand(scheduler, wholeOf(destination_), 2 * sizeof(Rgba), [&](const Box& band) { filter(band); });
    }
  }

 private:
  /// Moves texels without converting them.
  void pick(const Box& band) const {
    forEachRow(band, [&](uint32_t y, uint32_t slice) {
      const std::byte* from = source_.row(rows_[y].first, slices_[slice].first);
      std::byte* to = destination_.row(y, slice);
      const auto pickEach = [&](size_t bytes) {
        for (const Tap& column : columns_) {
          std::memcpy(to, from + column.first * bytes, bytes);
          to += bytes;
        }
      };
      // Copies of a constant size become single moves.
      switch (sourceFormat_.bytes) {
        case 4: return pickEach(4);
        case 8: return pickEach(8);
        default: return pickEach(sourceFormat_.bytes);
      }
    });
  }

  void filter(const Box& band) const {
    const uint32_t left = std::min(columns_.front().first, columns_.back().first);
    const uint32_t width = std::max(columns_.front().second, columns_.back().second) + 1 - left;
    std::vector<Rgba> storage(3 * width + columns_.size());
    const std::span<Rgba> line = std::span(storage).first(width);
    const std::span<Rgba> behind = std::span(storage).subspan(width, width);
    const std::span<Rgba> below = std::span(storage).subspan(2 * width, width);
    const std::span<Rgba> result = std::span(storage).last(columns_.size());

    const auto readLine = [&](const Tap& row, uint32_t slice, std::span<Rgba> colors) {
      decodeTexels(sourceFormat_, source_.row(row.first, slice) + left * sourceFormat_.bytes, colors);
      if (row.weight == 0) return;
      decodeTexels(sourceFormat_, source_.row(row.second, slice) + left * sourceFormat_.bytes, below);
      mixRows(colors, below, row.weight);
    };
    forEachRow(band, [&](uint32_t y, uint32_t slice) {
      const Tap& depth = slices_[slice];
      readLine(rows_[y], depth.first, line);
      if (depth.weight != 0) {
        readLine(rows_[y], depth.second, behind);
        mixRows(line, behind, depth.weight);
      }
      for (size_t x = 0; x < result.size(); ++x) {
        const Tap& column = columns_[x];
        result[x] = mix(line[column.first - left], line[column.second - left], column.weight);
      }
      encodeTexels(formatInfo(destination_.format), result, destination_.row(y, slice));
    });
  }

  Surface source_;
  Surface destination_;
  const FormatInfo& sourceFormat_;
  std::vector<Tap> columns_;
  std::vector<Tap> rows_;
  std::vector<Tap> slices_;
};

}  // namespace

void blitImage(Scheduler& scheduler, const Layout& source, const Layout& destination, const VkImageBlit2& region,
               VkFilter filter) {
  const auto from = spansOf(source, region.srcSubresource, region.srcOffsets);
  const auto to = spansOf(destination, region.dstSubresource, region.dstOffsets);
  const Box box{{{to[0].start(), to[1].start()}, {to[0].length(), to[1].length()}},
                static_cast<uint32_t>(to[2].start()),
                to[2].length()};
  if (DecodedCopies* copies = source.decodedCopies()) {
    const VkImageSubresourceLayers& layers = region.srcSubresource;
    copies->refresh(scheduler, source.format(),
                    {layers.aspectMask, layers.mipLevel, 1, layers.baseArrayLayer, layers.layerCount});
  }
  for (const uint32_t aspectBit : SetBits(region.srcSubresource.aspectMask)) {
    const VkImageAspectFlags aspect = 1U << aspectBit;
    const Surface texels = source.readableSurface(source.format(), aspect, region.srcSubresource.mipLevel);
    const Blit blit(texels, crop(destination.surface(aspect, region.dstSubresource.mipLevel), box),
                    {tapsAlong(from[0], to[0], texels.width, filter), tapsAlong(from[1], to[1], texels.height, filter),
                     tapsAlong(from[2], to[2], texels.slices, filter)});
    blit.run(scheduler);
  }
}

}  // namespace weir::image
