#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <span>
#include <vector>

#include "base/bits.hpp"
#include "base/fast_paths.hpp"
#include "image/bands.hpp"
#include "image/blit_filter.hpp"
#include "image/blocks/decoded_copies.hpp"
#include "image/convert.hpp"
#include "image/rows/kernels.hpp"
#include "image/transfer.hpp"

namespace weir::image {
namespace {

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

/// Fills all of a destination surface.
class Blit {
 public:
  Blit(const Surface& source, const Surface& destination, std::array<std::vector<Tap>, 3> taps)
      : source_(source),
        destination_(destination),
        sourceFormat_(formatInfo(source.format)),
        destinationFormat_(formatInfo(destination.format)),
        columns_(std::move(taps[0])),
        rows_(std::move(taps[1])),
        slices_(std::move(taps[2])) {
    // Between two normalized formats of the same precision, filtering the codes themselves is quicker and more exact.
    if (sourceFormat_.numeric == Numeric::Unorm && destinationFormat_.numeric == Numeric::Unorm &&
        std::ranges::equal(sourceFormat_.channels, destinationFormat_.channels, {}, &Channel::bits, &Channel::bits) &&
        sourceFormat_.channels[0].bits <= 16) {
      sourceFormat_.numeric = destinationFormat_.numeric = Numeric::Uscaled;
    }
  }

  void run(Scheduler& scheduler) {
    const Method method = chooseMethod();
    if (method == &Blit::filter) strips_ = cutIntoStrips(columns_);
    if (method == &Blit::pick && !isRegular(columns_, 1, 0)) {
      for (const Tap& column : columns_) picks_.push_back(column.first);
    }
    const size_t work = method == &Blit::pick ? 2 * sourceFormat_.bytes : 8;
    forEachBand(scheduler, wholeOf(destination_), work, [&](const Box& band) { (this->*method)(band); });
  }

 private:
  using Method = void (Blit::*)(const Box& band) const;

  Method chooseMethod() const {
    const bool keepsFormat = source_.format == destination_.format;
    if (keepsFormat && isExact(columns_) && isExact(rows_) && isExact(slices_)) return &Blit::pick;
    if (isEnabled(FastPath::HalvingBlits) && kernels_.halve != nullptr && isRegular(columns_, 2, 0.5F) &&
        std::ranges::all_of(rows_, [](const Tap& row) { return row.weight == 0.5F; }) && isExact(slices_)) {
      if (sourceFormat_.numeric == Numeric::Srgb && sourceFormat_.bytes == 4) return &Blit::halveSrgb;
      const bool hasPlainComponents =
          sourceFormat_.numeric == Numeric::Sfloat || isUnormBytes(formatInfo(source_.format));
      if (keepsFormat && hasPlainComponents && std::has_single_bit(sourceFormat_.bytes)) return &Blit::halve;
    }
    return &Blit::filter;
  }

  const std::byte* sourceAt(size_t column, uint32_t sourceY, uint32_t slice) const {
    return source_.row(sourceY, slices_[slice].first) + size_t{columns_[column].first} * sourceFormat_.bytes;
  }

  void write(const ColorRun& colors, size_t x, size_t count, uint32_t y, uint32_t slice) const {
    kernels_.encode(destinationFormat_, colors, count, destination_.row(y, slice) + x * destinationFormat_.bytes);
  }

  /// Moves texels without converting them.
  void pick(const Box& band) const {
    const size_t rowBytes = columns_.size() * sourceFormat_.bytes;
    forEachRow(band, [&](uint32_t y, uint32_t slice) {
      std::byte* to = destination_.row(y, slice);
      if (picks_.empty()) {
        std::memcpy(to, sourceAt(0, rows_[y].first, slice), rowBytes);
      } else if (static_cast<int32_t>(y) > band.rect.offset.y && rows_[y].first == rows_[y - 1].first) {
        std::memcpy(to, destination_.row(y - 1, slice), rowBytes);
      } else {
        pickTexels(source_.row(rows_[y].first, slices_[slice].first), picks_, sourceFormat_.bytes, to);
      }
    });
  }

  void halve(const Box& band) const {
    forEachRow(band, [&](uint32_t y, uint32_t slice) {
      kernels_.halve(sourceFormat_, sourceAt(0, rows_[y].first, slice), sourceAt(0, rows_[y].second, slice),
                     columns_.size(), destination_.row(y, slice));
    });
  }

  void halveSrgb(const Box& band) const {
    ColorRun colors{};
    forEachRow(band, [&](uint32_t y, uint32_t slice) {
      for (size_t x = 0; x < columns_.size(); x += kRunTexels) {
        const size_t count = std::min(kRunTexels, columns_.size() - x);
        kernels_.halveSrgb(sourceFormat_, sourceAt(x, rows_[y].first, slice), sourceAt(x, rows_[y].second, slice),
                           count, colors);
        write(colors, x, count, y, slice);
      }
    });
  }

  void filter(const Box& band) const {
    StripFilter strips(source_, sourceFormat_, componentsOf(destinationFormat_), strips_,
                       std::span(rows_).subspan(band.rect.offset.y, band.rect.extent.height));
    // Whole rows in turn, which the CPU can fetch ahead.
    forEachRow(band, [&](uint32_t y, uint32_t slice) {
      for (size_t i = 0; i < strips_.size(); ++i) {
        write(strips.colorsAt(i, rows_[y], slices_[slice]), strips_[i].firstColumn, strips_[i].columnCount, y, slice);
      }
    });
  }

  const RowKernels& kernels_ = rowKernels();
  Surface source_;
  Surface destination_;
  FormatInfo sourceFormat_;
  FormatInfo destinationFormat_;
  std::vector<Tap> columns_;
  std::vector<Tap> rows_;
  std::vector<Tap> slices_;
  std::vector<Strip> strips_;    ///< For filter().
  std::vector<uint32_t> picks_;  ///< For pick(). Empty if the columns are consecutive.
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
    Blit blit(texels, crop(destination.surface(aspect, region.dstSubresource.mipLevel), box),
              {tapsAlong(from[0], to[0], texels.width, filter), tapsAlong(from[1], to[1], texels.height, filter),
               tapsAlong(from[2], to[2], texels.slices, filter)});
    blit.run(scheduler);
  }
}

}  // namespace weir::image
