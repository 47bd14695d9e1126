#include "image/blit_filter.hpp"

#include <algorithm>
#include <cstring>

#include "base/assert.hpp"
#include "base/bits.hpp"

namespace weir::image {
namespace {

/// Takes as many columns as fit a strip from the front of `columns`.
void fillStrip(std::span<const Tap> columns, Strip& strip) {
  columns = columns.first(std::min(columns.size(), kRunTexels));
  const auto reach = [&](size_t count) {
    const auto [left, right] = std::minmax(columns.front().first, columns[count - 1].first);
    return right + 2 - left;
  };
  strip.isExact = isExact(columns);
  // Decoding a whole stretch is the cheaper way unless the blit skips texels, or has nothing to filter.
  const bool picks = strip.isExact ? !isRegular(columns, 1, 0) : reach(columns.size()) > 2 * columns.size() + 1;
  if (!strip.isExact) {
    size_t count = columns.size();
    constexpr size_t kWidestVector = 8;
    while ((picks ? 2 * count : reach(count)) > kRunTexels) count = (count - 1) / kWidestVector * kWidestVector;
    columns = columns.first(count);
  }
  strip.columnCount = columns.size();
  strip.sourceLeft = std::min(columns.front().first, columns.back().first);
  strip.sourceCount = std::max(columns.front().second, columns.back().second) + 1 - strip.sourceLeft;

  strip.resampling.takesPairs = true;
  for (size_t x = 0; x < columns.size(); ++x) {
    strip.resampling.firsts[x] = picks ? strip.picks.size() : columns[x].first - strip.sourceLeft;
    strip.resampling.weights[x] = columns[x].weight;
    strip.resampling.takesPairs &= strip.resampling.firsts[x] == 2 * x;
    if (picks) strip.picks.push_back(columns[x].first);
    if (picks && !strip.isExact) strip.picks.push_back(columns[x].second);
  }
  if (picks) strip.sourceCount = strip.picks.size();
  WEIR_ASSERT(strip.columnCount != 0 && strip.sourceCount <= kRunTexels);
}

/// Whether a good part of the rows read what the one before them has read.
bool rowsOverlap(std::span<const Tap> rows) {
  size_t overlaps = 0;
  for (size_t y = 1; y < rows.size(); ++y) {
    if (rows[y].first <= rows[y - 1].second && rows[y - 1].first <= rows[y].second) ++overlaps;
  }
  return 4 * overlaps > rows.size();
}

}  // namespace

bool isExact(std::span<const Tap> taps) {
  return std::ranges::all_of(taps, [](const Tap& tap) { return tap.weight == 0; });
}

bool isRegular(std::span<const Tap> taps, uint32_t step, float weight) {
  for (size_t i = 0; i < taps.size(); ++i) {
    if (taps[i].first != taps[0].first + i * step || taps[i].weight != weight) return false;
  }
  return true;
}

void pickTexels(const std::byte* row, std::span<const uint32_t> indices, size_t texelBytes, std::byte* picked) {
  withTexelSize(texelBytes, [&](auto bytes) {
    // The stores might change captured variables, for all the compiler knows.
    const std::byte* from = row;
    std::byte* to = picked;
    const uint32_t* index = indices.data();
    const size_t count = indices.size();
#pragma GCC unroll 4
    for (size_t x = 0; x < count; ++x) std::memcpy(to + x * bytes, from + size_t{index[x]} * bytes, bytes);
  });
}

std::vector<Strip> cutIntoStrips(std::span<const Tap> columns) {
  std::vector<Strip> strips;
  for (uint32_t x = 0; x < columns.size(); x += strips.back().columnCount) {
    strips.emplace_back().firstColumn = x;
    fillStrip(columns.subspan(x), strips.back());
  }
  return strips;
}

StripFilter::StripFilter(const Surface& source, const FormatInfo& format, ComponentMask components,
                         std::span<const Strip> strips, std::span<const Tap> rows)
    : lines_(rowsOverlap(rows) ? strips.size() : 1),
      source_(source),
      format_(format),
      strips_(strips),
      components_(components) {}

const ColorRun& StripFilter::colorsAt(size_t strip, const Tap& row, const Tap& slice) {
  const ColorRun* colors = &colorsInSlice(strip, row, slice.first);
  if (slice.weight != 0) {
    result_ = *colors;
    colors = &mix(strip, result_, colorsInSlice(strip, row, slice.second), slice.weight);
  }
  if (strips_[strip].isExact) return *colors;
  for (const uint32_t component : SetBits(components_)) {
    kernels_.resample((*colors)[component], strips_[strip].resampling, strips_[strip].columnCount, result_[component]);
  }
  return result_;
}

const ColorRun& StripFilter::colorsInSlice(size_t strip, const Tap& row, uint32_t slice) {
  const ColorRun& upper = line(strip, row.first, slice);
  return row.weight == 0 ? upper : mix(strip, upper, line(strip, row.second, slice), row.weight);
}

const ColorRun& StripFilter::mix(size_t strip, const ColorRun& a, const ColorRun& b, float weight) {
  for (const uint32_t component : SetBits(components_)) {
    kernels_.mix(a[component], b[component], weight, strips_[strip].sourceCount, mixed_[component]);
  }
  return mixed_;
}

const ColorRun& StripFilter::line(size_t strip, uint32_t y, uint32_t slice) {
  Line& kept = lines_[std::min(strip, lines_.size() - 1)][y % 2];
  const std::byte* row = source_.row(y, slice);
  if (kept.row == row && kept.strip == strip) return kept.colors;
  kept.row = row;
  kept.strip = strip;
  const Strip& part = strips_[strip];
  const std::byte* texels = row + size_t{part.sourceLeft} * format_.bytes;
  if (!part.picks.empty()) {
    pickTexels(row, part.picks, format_.bytes, picked_.data());
    texels = picked_.data();
  }
  kernels_.decode(format_, texels, part.sourceCount, components_, kept.colors);
  return kept.colors;
}

}  // namespace weir::image
