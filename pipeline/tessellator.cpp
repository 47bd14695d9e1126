#include "pipeline/tessellator.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace weir::pipeline {
namespace {

using Domain = TessellationMode::Domain;
using Spacing = TessellationMode::Spacing;
using Point = std::array<uint32_t, 2>;

constexpr uint32_t kOne = 1U << 22;
/// So close that, with odd spacing, the inner points of this level lie on the patch's edges.
constexpr float kJustAboveOne = 1 + 0x1p-23F;

/// The level that is in effect.
float clampLevel(float level, Spacing spacing) {
  const float lowest = spacing == Spacing::FractionalEven ? 2 : 1;
  const float highest = spacing == Spacing::FractionalOdd ? kMaxTessellationLevel - 1 : kMaxTessellationLevel;
  level = level > lowest ? std::min(level, highest) : lowest;
  return spacing == Spacing::Equal ? std::ceil(level) : level;
}

/// Where the patch is subdivided at all, its inside is too.
float innerLevel(float level, Spacing spacing) { return clampLevel(std::max(level, kJustAboveOne), spacing); }

bool areAllOne(std::span<const float> outer, std::span<const float> inner) {
  return std::ranges::max(outer) == 1 && std::ranges::max(inner) == 1;
}

/// Given twice the middle of each segment. Two that face each other are cut along the diagonal that points inwards.
bool takesOuterFirst(uint32_t outer, uint32_t inner) { return outer != inner ? outer < inner : outer > kOne; }

}  // namespace

/// The points along an edge, placed symmetrically. With fractional spacing, the two short segments flank the middle.
class Tessellator::Division {
 public:
  Division(float level, Spacing spacing) : segments_(static_cast<uint32_t>(std::ceil(level))) {
    if (spacing != Spacing::Equal && segments_ % 2 != (spacing == Spacing::FractionalOdd ? 1 : 0)) ++segments_;
    // Each point moves evenly from its place among two segments fewer, as in Direct3D's tessellator and so on GPUs.
    const double shortfall = (segments_ - double{level}) / 2;
    const double length = kOne * std::lerp(1.0 / segments_, 1.0 / std::max(segments_ - 2.0, 1.0), shortfall);
    const uint32_t middle = segments_ / 2;
    for (uint32_t index = 0; index < middle; ++index)
      positions_[index] = static_cast<uint32_t>(std::nearbyint(index * length));
    positions_[middle] = segments_ % 2 == 0 ? kOne / 2 : static_cast<uint32_t>(std::nearbyint((kOne - length) / 2));
    for (uint32_t index = middle + 1; index <= segments_; ++index)
      positions_[index] = kOne - positions_[segments_ - index];
  }

  uint32_t segments() const { return segments_; }
  uint32_t operator[](uint32_t index) const { return positions_[index]; }

 private:
  uint32_t segments_;
  std::array<uint32_t, kMaxTessellationLevel + 1> positions_;
};

/// One side of a ring of points, from corner to corner: the part of a division that is `depth` points from its ends.
struct Tessellator::Side {
  const Division* division;
  uint32_t depth;
  std::array<uint32_t, kMaxTessellationLevel + 1> points;

  uint32_t segments() const { return division->segments() - 2 * depth; }
  uint32_t doubledMiddleOf(uint32_t segment) const {
    return (*division)[depth + segment] + (*division)[depth + segment + 1];
  }
};

void Tessellator::tessellate(const TessellationMode& mode, const TessellationLevels& levels) {
  const size_t outerCount = mode.domain == Domain::Quads ? 4 : mode.domain == Domain::Triangles ? 3 : 2;
  TessellationLevels clamped{};
  bool isDiscarded = false;
  for (size_t index = 0; index < outerCount; ++index) {
    isDiscarded = isDiscarded || !(levels.outer[index] > 0);
    clamped.outer[index] =
        clampLevel(levels.outer[index], mode.domain == Domain::Isolines && index == 0 ? Spacing::Equal : mode.spacing);
  }
  for (size_t index = 0; index + 2 < outerCount; ++index)
    clamped.inner[index] = clampLevel(levels.inner[index], mode.spacing);
  if (isDiscarded) clamped = {};
  if (mode == mode_ && clamped == levels_) return;

  mode_ = mode;
  levels_ = clamped;
  pointCount_ = 0;
  indices_.clear();
  if (isDiscarded) return;
  switch (mode.domain) {
    case Domain::Triangles: tessellateTriangle(clamped); break;
    case Domain::Quads: tessellateQuad(clamped); break;
    case Domain::Isolines: tessellateIsolines(clamped); break;
  }
  if (mode.pointMode) {
    indices_.resize(pointCount_);
    std::iota(indices_.begin(), indices_.end(), 0);
  }
}

uint32_t Tessellator::addPoint(uint32_t u, uint32_t v) {
  u_[pointCount_] = static_cast<float>(u) / kOne;
  v_[pointCount_] = static_cast<float>(v) / kOne;
  return pointCount_++;
}

void Tessellator::addTriangle(uint32_t a, uint32_t b, uint32_t c) {
  indices_.push_back(a);
  indices_.push_back(mode_.reversed ? c : b);
  indices_.push_back(mode_.reversed ? b : c);
}

/// Fills the band between two sides that run the same way, with the inner one on the left.
void Tessellator::stitch(const Side& outer, const Side& inner) {
  uint32_t onOuter = 0;
  uint32_t onInner = 0;
  while (onOuter < outer.segments() || onInner < inner.segments()) {
    const bool outerIsNext =
        onInner == inner.segments() ||
        (onOuter < outer.segments() && takesOuterFirst(outer.doubledMiddleOf(onOuter), inner.doubledMiddleOf(onInner)));
    addTriangle(outer.points[onOuter], outerIsNext ? outer.points[onOuter + 1] : inner.points[onInner + 1],
                inner.points[onInner]);
    ++(outerIsNext ? onOuter : onInner);
  }
}

/// Adds a closed ring, turning from u towards v. `place(side, position)` gives the coordinates of a point.
template <size_t Count, typename Place>
std::array<Tessellator::Side, Count> Tessellator::addRing(const std::array<const Division*, Count>& divisions,
                                                          uint32_t depth, Place place) {
  std::array<Side, Count> sides;
  for (uint32_t index = 0; index < Count; ++index) {
    Side& side = sides[index];
    side.division = divisions[index];
    side.depth = depth;
    for (uint32_t step = 0; step < side.segments(); ++step) {
      const Point point = place(index, (*side.division)[depth + step]);
      side.points[step] = addPoint(point[0], point[1]);
    }
  }
  // A ring without segments is the centre.
  const uint32_t firstCorner = sides[0].segments() > 0 ? sides[0].points[0] : addPoint(kOne / 3, kOne / 3);
  for (uint32_t index = Count; index-- > 0;)
    sides[index].points[sides[index].segments()] = index + 1 < Count ? sides[index + 1].points[0] : firstCorner;
  return sides;
}

void Tessellator::tessellateTriangle(const TessellationLevels& levels) {
  // A ring's corners are where the perpendiculars through the edges' points at `inset` meet.
  const auto placeAt = [](uint32_t inset) {
    return [third = inset / 3](uint32_t side, uint32_t position) {
      const uint32_t leaving = kOne - position - third;
      const uint32_t arriving = position - third;
      return std::array{Point{arriving, 2 * third}, Point{leaving, arriving}, Point{2 * third, leaving}}[side];
    };
  };
  const std::array edges{Division(levels.outer[1], mode_.spacing), Division(levels.outer[2], mode_.spacing),
                         Division(levels.outer[0], mode_.spacing)};
  auto ring = addRing<3>({edges.data(), &edges[1], &edges[2]}, 0, placeAt(0));
  const Division inside(innerLevel(levels.inner[0], mode_.spacing), mode_.spacing);
  const uint32_t innerRings = areAllOne(levels.outer, levels.inner) ? 0 : inside.segments() / 2;
  for (uint32_t depth = 1; depth <= innerRings; ++depth) {
    const auto next = addRing<3>({&inside, &inside, &inside}, depth, placeAt(inside[depth]));
    for (size_t side = 0; side < 3; ++side) stitch(ring[side], next[side]);
    ring = next;
  }
  if (ring[0].segments() == 1) addTriangle(ring[0].points[0], ring[1].points[0], ring[2].points[0]);
}

void Tessellator::tessellateQuad(const TessellationLevels& levels) {
  const std::array edges{Division(levels.outer[1], mode_.spacing), Division(levels.outer[2], mode_.spacing),
                         Division(levels.outer[3], mode_.spacing), Division(levels.outer[0], mode_.spacing)};
  const auto border =
      addRing<4>({edges.data(), &edges[1], &edges[2], &edges[3]}, 0, [](uint32_t side, uint32_t position) {
        return std::array{Point{position, 0}, Point{kOne, position}, Point{kOne - position, kOne},
                          Point{0, kOne - position}}[side];
      });
  const auto addCell = [this](uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    addTriangle(a, b, c);
    addTriangle(a, c, d);
  };
  if (areAllOne(levels.outer, levels.inner)) return addCell(1, 2, 3, 0);

  const Division alongU(innerLevel(levels.inner[0], mode_.spacing), mode_.spacing);
  const Division alongV(innerLevel(levels.inner[1], mode_.spacing), mode_.spacing);
  const uint32_t lastColumn = alongU.segments() - 2;
  const uint32_t lastRow = alongV.segments() - 2;
  const auto at = [first = pointCount_, lastColumn](uint32_t column, uint32_t row) {
    return first + row * (lastColumn + 1) + column;
  };
  for (uint32_t row = 0; row <= lastRow; ++row) {
    for (uint32_t column = 0; column <= lastColumn; ++column) {
      addPoint(alongU[column + 1], alongV[row + 1]);
      if (row == 0 || column == 0) continue;
      // Each cell is cut along the diagonal that points at the patch's centre, and the one there as a whole patch is.
      const std::array corners{at(column - 1, row - 1), at(column, row - 1), at(column, row), at(column - 1, row)};
      const bool isCentre = 2 * column == lastColumn + 1 && 2 * row == lastRow + 1;
      const size_t first = (2 * column <= lastColumn) == (2 * row <= lastRow) && !isCentre ? 0 : 1;
      addCell(corners[first], corners[first + 1], corners[first + 2], corners[(first + 3) % 4]);
    }
  }
  for (uint32_t index = 0; index < border.size(); ++index) {
    Side side{index % 2 == 0 ? &alongU : &alongV, 1};
    for (uint32_t step = 0; step <= side.segments(); ++step) {
      side.points[step] =
          std::array{at(step, 0), at(lastColumn, step), at(lastColumn - step, lastRow), at(0, lastRow - step)}[index];
    }
    stitch(border[index], side);
  }
}

void Tessellator::tessellateIsolines(const TessellationLevels& levels) {
  const Division lines(levels.outer[0], Spacing::Equal);
  const Division along(levels.outer[1], mode_.spacing);
  for (uint32_t line = 0; line < lines.segments(); ++line) {
    for (uint32_t step = 0; step <= along.segments(); ++step) {
      const uint32_t point = addPoint(along[step], lines[line]);
      if (step > 0) indices_.insert(indices_.end(), {point - 1, point});
    }
  }
}

}  // namespace weir::pipeline
