#include "raster/line_setup.hpp"

#include <algorithm>
#include <cmath>

namespace weir::raster {
namespace {

using jit::Primitive;
using Point = std::array<double, 2>;
using Subpixel = std::array<int32_t, 2>;

constexpr int kStippleBits = 16;

int32_t toSubpixels(double pixels) {
  // Comparisons in this order also catch NaN.
  const double inBand = pixels > kGuardBandLow ? std::min<double>(pixels, kGuardBandHigh) : kGuardBandLow;
  return static_cast<int32_t>(std::nearbyint(inBand * kSubpixels));
}

Subpixel toSubpixels(const Point& point) { return {toSubpixels(point[0]), toSubpixels(point[1])}; }

/// Emits the parallelogram that `side` sweeps from `from` to `to`.
void emitSweep(const SetupState& state, const Viewport& viewport, Primitive& shape, Subpixel from, Subpixel to,
               Subpixel side, ShapeSink sink) {
  const int64_t area = int64_t{side[0]} * (to[1] - from[1]) - int64_t{side[1]} * (to[0] - from[0]);
  if (area == 0) return;
  if (area < 0) std::swap(from, to);
  shape.x = {from[0], from[0] + side[0], to[0] + side[0]};
  shape.y = {from[1], from[1] + side[1], to[1] + side[1]};
  const int32_t inset = state.multisampled ? 0 : kSubpixels / 2;
  const auto low = [&](size_t axis) {
    return (std::min(from[axis], to[axis]) + std::min(side[axis], 0) + std::max(inset - 1, 0)) >> kSubpixelBits;
  };
  const auto high = [&](size_t axis) {
    return ((std::max(from[axis], to[axis]) + std::max(side[axis], 0) - inset) >> kSubpixelBits) + 1;
  };
  const PixelBox bounds = viewport.scissor.intersect({low(0), low(1), high(0), high(1)});
  if (bounds.isEmpty()) return;
  shape.bounds = {static_cast<uint16_t>(bounds.left), static_cast<uint16_t>(bounds.top),
                  static_cast<uint16_t>(bounds.right), static_cast<uint16_t>(bounds.bottom)};
  sink(shape);
}

Primitive anchoredAt(const ScreenVertex& vertex) {
  return {.atAnchor = vertex.values,
          .anchorX = static_cast<float>(vertex.position[0]),
          .anchorY = static_cast<float>(vertex.position[1]),
          .flags = Primitive::kParallelogram};
}

/// The course of a line's shape: one of its long edges, measured in the units that stippling counts.
struct Stroke {
  Point start;
  Point step;
  double length;
  Point side;
};

Stroke rectangularStroke(const Point& start, const Point& delta, double width) {
  const double length = std::sqrt(delta[0] * delta[0] + delta[1] * delta[1]);
  const Point step{delta[0] / length, delta[1] / length};
  const Point side{step[1] * width, -step[0] * width};
  return {{start[0] - side[0] / 2, start[1] - side[1] / 2}, step, length, side};
}

/// Covers the pixels of the diamond-exit rule: whole columns (or rows) between two ends, `width` pixels in each.
Stroke bresenhamStroke(const Point& start, const Point& delta, double width) {
  const size_t major = std::abs(delta[0]) >= std::abs(delta[1]) ? 0 : 1;
  const size_t minor = 1 - major;
  const double direction = delta[major] > 0 ? 1 : -1;
  width = std::max(std::nearbyint(width), 1.0);
  // The border between the pixels whose diamonds the line has left by this point and those that it has not.
  const auto borderAt = [&](double along, double across) {
    const double center = std::floor(along) + 0.5;
    across -= (width - 1) / 2;
    const double fromCenter = std::abs(along - center) + std::abs(across - std::floor(across) - 0.5);
    // The rule nudges the line towards smaller coordinates, which settles points on a diamond's outline.
    const bool nudgedInside = major == 0 ? along > center : across - std::floor(across) > 0.5;
    const bool inDiamond = fromCenter < 0.5 || (fromCenter == 0.5 && nudgedInside);
    const bool pastCenter = direction > 0 ? along > center : along <= center;
    return center + direction * (pastCenter && !inDiamond ? 0.5 : -0.5);
  };
  const double first = borderAt(start[major], start[minor]);
  const double last = borderAt(start[major] + delta[major], start[minor] + delta[minor]);
  const double slope = delta[minor] / delta[major];
  Stroke stroke{.length = (last - first) * direction};
  stroke.start[major] = first;
  stroke.start[minor] = start[minor] + (first - start[major]) * slope - width / 2;
  stroke.step[major] = direction;
  stroke.step[minor] = slope * direction;
  stroke.side[minor] = width;
  return stroke;
}

void forEachDash(const RasterizationState& rasterization, double startDistance, double length,
                 FunctionRef<void(double from, double to)> visit) {
  if (!rasterization.lineStippleEnable) return visit(0, length);
  const double factor = std::max(rasterization.lineStippleFactor, 1U);
  const auto isOn = [&](int64_t cell) { return (rasterization.lineStipplePattern >> (cell % kStippleBits) & 1) != 0; };
  const auto startOf = [&](int64_t cell) {
    return std::clamp(static_cast<double>(cell) * factor - startDistance, 0.0, length);
  };
  for (auto cell = static_cast<int64_t>(startDistance / factor); startOf(cell) < length; ++cell) {
    const int64_t first = cell;
    while (isOn(cell) && startOf(cell) < length) ++cell;
    if (cell > first) visit(startOf(first), startOf(cell));
  }
}

}  // namespace

ScreenVertex::ScreenVertex(const Viewport& viewport, const ClipVertex& vertex) {
  const auto w = static_cast<float>(vertex.position[3]);
  const float oneOverW = 1 / w;
  for (size_t axis = 0; axis < 2; ++axis) {
    const float pixels =
        static_cast<float>(vertex.position[axis]) * oneOverW * viewport.scale[axis] + viewport.offset[axis];
    position[axis] = toSubpixels(pixels) * (1.0 / kSubpixels);
  }
  values = {static_cast<float>(vertex.weights[0]) * oneOverW, static_cast<float>(vertex.weights[1]) * oneOverW,
            oneOverW, static_cast<float>(vertex.position[2]) / w * viewport.scale[2] + viewport.offset[2]};
}

void setUpPoint(const SetupState& state, const Viewport& viewport, const ScreenVertex& center, float size,
                ShapeSink sink) {
  size = size > 1 ? std::min(size, kMaxPointSize) : 1;
  Primitive shape = anchoredAt(center);
  shape.inversePointSize = 1 / size;
  const int32_t radius = toSubpixels(size / 2);
  const auto [x, y] = toSubpixels(center.position);
  emitSweep(state, viewport, shape, {x - radius, y - radius}, {x - radius, y + radius}, {2 * radius, 0}, sink);
}

void setUpLine(const SetupState& state, const Viewport& viewport, const ScreenVertex& start, const ScreenVertex& end,
               double& stippleDistance, ShapeSink sink) {
  const Point delta{end.position[0] - start.position[0], end.position[1] - start.position[1]};
  const double squaredLength = delta[0] * delta[0] + delta[1] * delta[1];
  if (squaredLength == 0) return;
  Primitive shape = anchoredAt(start);
  for (size_t plane = 0; plane < shape.atAnchor.size(); ++plane) {
    const double change = (double{end.values[plane]} - start.values[plane]) / squaredLength;
    shape.perX[plane] = static_cast<float>(change * delta[0]);
    shape.perY[plane] = static_cast<float>(change * delta[1]);
  }

  const RasterizationState& rasterization = state.rasterization;
  const bool isBresenham = rasterization.lineMode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT;
  if (isBresenham) shape.flags |= Primitive::kSamplesAtCenter;
  const double width = lineWidthOf(rasterization);
  const Stroke stroke = (isBresenham ? bresenhamStroke : rectangularStroke)(start.position, delta, width);
  if (stroke.length <= 0) return;
  const auto at = [&stroke](double distance) {
    return toSubpixels(Point{stroke.start[0] + stroke.step[0] * distance, stroke.start[1] + stroke.step[1] * distance});
  };
  forEachDash(rasterization, stippleDistance, stroke.length, [&](double from, double to) {
    emitSweep(state, viewport, shape, at(from), at(to), toSubpixels(stroke.side), sink);
  });
  stippleDistance += stroke.length;
}

}  // namespace weir::raster
