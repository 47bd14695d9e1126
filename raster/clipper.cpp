#include "raster/clipper.hpp"

#include <algorithm>
#include <cmath>

#include "base/bits.hpp"

namespace weir::raster {
namespace {

constexpr size_t kW = 3;

/// Always from the inside, so that two triangles cut their shared edge at the same point.
ClipVertex crossing(const ClipVertex& inside, double insideDistance, const ClipVertex& outside,
                    double outsideDistance) {
  const double share = insideDistance / (insideDistance - outsideDistance);
  ClipVertex result = inside;
  for (size_t axis = 0; axis < 4; ++axis)
    result.position[axis] += share * (outside.position[axis] - inside.position[axis]);
  for (size_t index = 0; index < 2; ++index)
    result.weights[index] += share * (outside.weights[index] - inside.weights[index]);
  return result;
}

std::array<double, 3> distancesAt(const std::array<const std::byte*, 3>& records, uint32_t slotOffset, uint32_t index) {
  std::array<double, 3> distances{};
  for (size_t vertex = 0; vertex < 3; ++vertex)
    distances[vertex] = readUnaligned<float>(records[vertex] + slotOffset + index * sizeof(float));
  return distances;
}

}  // namespace

ClipVertex ClipVertex::of(const std::array<const std::byte*, 3>& records, size_t index) {
  const auto position = readUnaligned<std::array<float, 4>>(records[index]);
  return {{position[0], position[1], position[2], position[3]}, {index == 1 ? 1.0 : 0.0, index == 2 ? 1.0 : 0.0}};
}

double Clipper::Plane::distanceTo(const ClipVertex& point) const {
  double distance = constant;
  for (size_t axis = 0; axis < 4; ++axis) distance += factors.position[axis] * point.position[axis];
  return distance + factors.weights[0] * point.weights[0] + factors.weights[1] * point.weights[1];
}

Clipper::Clipper(const SetupState& state, const Viewport& viewport, Sides sides,
                 const std::array<const std::byte*, 3>& records) {
  for (size_t index = 0; index < 3; ++index) {
    vertices_[index] = ClipVertex::of(records, index);
    culled_ =
        culled_ || !std::ranges::all_of(vertices_[index].position, [](double value) { return std::isfinite(value); });
  }
  const jit::RecordLayout& layout = state.layout;
  for (uint32_t index = 0; index < layout.cullDistances; ++index) {
    culled_ = culled_ || std::ranges::max(distancesAt(records, layout.offsets[jit::slot::kCullDistances], index)) < 0;
  }

  const auto addRange = [this](size_t axis, double low, double high) {
    for (const auto& [sign, bound] : {std::pair(1.0, low), std::pair(-1.0, high)}) {
      Plane plane{};
      plane.factors.position[axis] = sign;
      plane.factors.position[kW] = -sign * bound;
      addIfCrossed(plane);
    }
  };
  if (state.clipsDepth) addRange(2, state.nearPlane, 1);
  for (size_t axis = 0; axis < 2; ++axis) {
    if (sides == Sides::ViewVolume) {
      addRange(axis, -1, 1);
      continue;
    }
    // A little inside the band, so that rounding cannot leave it.
    constexpr int32_t kMargin = 16;
    const double low = (kGuardBandLow + kMargin - double{viewport.offset[axis]}) / viewport.scale[axis];
    const double high = (kGuardBandHigh - kMargin - double{viewport.offset[axis]}) / viewport.scale[axis];
    addRange(axis, std::min(low, high), std::max(low, high));
  }
  // The other planes all meet at the eye, where nothing can be projected.
  constexpr double kSmallestW = 0x1p-100;
  addIfCrossed({{{0, 0, 0, 1}, {}}, -kSmallestW});
  for (uint32_t index = 0; index < layout.clipDistances; ++index) {
    const auto distances = distancesAt(records, layout.offsets[jit::slot::kClipDistances], index);
    addIfCrossed({{{}, {distances[1] - distances[0], distances[2] - distances[0]}}, distances[0]});
  }
}

void Clipper::addIfCrossed(const Plane& plane) {
  const auto outside =
      std::ranges::count_if(vertices_, [&](const ClipVertex& point) { return !(plane.distanceTo(point) >= 0); });
  culled_ = culled_ || outside == std::ssize(vertices_);
  if (outside > 0) planes_[planeCount_++] = plane;
}

bool Clipper::contains(const ClipVertex& point) const {
  return std::ranges::all_of(planes(), [&](const Plane& plane) { return plane.distanceTo(point) >= 0; });
}

bool Clipper::clipLine(ClipVertex& start, ClipVertex& end) const {
  for (const Plane& plane : planes()) {
    const double atStart = plane.distanceTo(start);
    const double atEnd = plane.distanceTo(end);
    if (atStart >= 0 && atEnd >= 0) continue;
    if (atStart >= 0 && atEnd < 0) {
      end = crossing(start, atStart, end, atEnd);
    } else if (atEnd >= 0 && atStart < 0) {
      start = crossing(end, atEnd, start, atStart);
    } else {
      return false;
    }
  }
  return true;
}

Clipper::Polygon Clipper::clipTriangle() const {
  Polygon polygon;
  std::ranges::copy(vertices_, polygon.vertices.begin());
  polygon.size = vertices_.size();
  for (const Plane& plane : planes()) {
    const Polygon whole = polygon;
    polygon.size = 0;
    // Rounding can dent a polygon so that a plane cuts it more than twice.
    const auto append = [&polygon](const ClipVertex& point) {
      if (polygon.size < kMaxVertices) polygon.vertices[polygon.size++] = point;
    };
    for (size_t index = 0; index < whole.size; ++index) {
      const ClipVertex& from = whole.vertices[index];
      const ClipVertex& to = whole.vertices[(index + 1) % whole.size];
      const double atFrom = plane.distanceTo(from);
      const double atTo = plane.distanceTo(to);
      if (atFrom >= 0) append(from);
      if (atFrom > 0 && atTo < 0) append(crossing(from, atFrom, to, atTo));
      if (atFrom < 0 && atTo > 0) append(crossing(to, atTo, from, atFrom));
    }
  }
  return polygon;
}

}  // namespace weir::raster
