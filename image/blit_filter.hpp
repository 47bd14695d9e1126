#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "image/rows/kernels.hpp"
#include "image/surface.hpp"

/// The general way to find a blit's colours, for any formats and any scale.
namespace weir::image {

/// Where one column, row or slice of the destination comes from.
struct Tap {
  uint32_t first = 0;
  uint32_t second = 0;  ///< The same as `first` if the weight is 0, and else one more.
  float weight = 0;     ///< Of `second`.
};

bool isExact(std::span<const Tap> taps);
/// Whether each tap starts `step` texels after the one before, and has this weight.
bool isRegular(std::span<const Tap> taps, uint32_t step, float weight);

/// Copies the texels with these indices out of a row.
void pickTexels(const std::byte* row, std::span<const uint32_t> indices, size_t texelBytes, std::byte* picked);

/// A run of the destination's columns, which needs no more than a run of the source's.
struct Strip {
  Resampling resampling;  ///< Unused if `isExact`.
  uint32_t firstColumn = 0;
  uint32_t columnCount = 0;
  /// The source's texels are those that `picks` lists, or if it is empty, those from `sourceLeft` on.
  uint32_t sourceLeft = 0;
  uint32_t sourceCount = 0;
  std::vector<uint32_t> picks;
  bool isExact = false;  ///< Whether each of those texels is a column.
};

std::vector<Strip> cutIntoStrips(std::span<const Tap> columns);

/// Filters along y, then z, then x. Each thread needs its own.
class StripFilter {
 public:
  /// `format` stands in for the source's.
  StripFilter(const Surface& source, const FormatInfo& format, ComponentMask components, std::span<const Strip> strips,
              std::span<const Tap> rows);

  /// Valid until the next call.
  const ColorRun& colorsAt(size_t strip, const Tap& row, const Tap& slice);

 private:
  /// A decoded part of a row of the source.
  struct Line {
    ColorRun colors;
    const std::byte* row = nullptr;
    size_t strip = 0;
  };

  const ColorRun& line(size_t strip, uint32_t y, uint32_t slice);
  const ColorRun& colorsInSlice(size_t strip, const Tap& row, uint32_t slice);
  const ColorRun& mix(size_t strip, const ColorRun& a, const ColorRun& b, float weight);

  ColorRun mixed_{};
  ColorRun result_{};
  std::array<std::byte, kRunTexels * sizeof(float) * 4> picked_{};
  /// An even row and an odd one: for each strip if the next rows of the destination need them again, or else once.
  std::vector<std::array<Line, 2>> lines_;
  const RowKernels& kernels_ = rowKernels();
  const Surface& source_;
  const FormatInfo& format_;
  std::span<const Strip> strips_;
  ComponentMask components_;
};

}  // namespace weir::image
