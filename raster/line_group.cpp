#include "raster/line_group.hpp"

#include <algorithm>

#include "raster/line_setup.hpp"

namespace weir::raster {
namespace {

using simd::Double4;
using simd::Float4;
using simd::Int4;

Int4 toSubpixels(const Double4& pixels) {
  return simd::min(simd::max(simd::roundToInt(pixels * kSubpixels), simd::splat(kGuardBandLow * kSubpixels)),
                   simd::splat(kGuardBandHigh * kSubpixels));
}

}  // namespace

LineGroup::LineGroup(const SetupState& state, const Viewport& viewport, const VertexLanes::Records& starts,
                     const VertexLanes::Records& ends) {
  const VertexLanes start(state, viewport, starts);
  const VertexLanes end(state, viewport, ends);
  Int4 rejected = (start.beyondDepths[0] & end.beyondDepths[0]) | (start.beyondDepths[1] & end.beyondDepths[1]);
  for (size_t side = 0; side < start.beyondSides.size(); ++side)
    rejected |= start.beyondSides[side] & end.beyondSides[side];
  const Int4 inside = start.isOrdinary & end.isOrdinary &
                      ~(start.isBeyondASide() | end.isBeyondASide() | start.isBeyondADepth() | end.isBeyondADepth());
  needClipping_ = simd::signBits(~inside & ~rejected);

  const RasterizationState& rasterization = state.rasterization;
  if (rasterization.lineStippleEnable || rasterization.lineMode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT) {
    needStroking_ = simd::signBits(inside);
    return;
  }
  // The other lanes hold anything, and must not overflow.
  anchor_ = {start.x & inside, start.y & inside};
  const Subpixels along{(end.x & inside) - anchor_[0], (end.y & inside) - anchor_[1]};
  visible_ = simd::signBits((along[0] | along[1]) != 0);
  if (visible_ == 0) return;
  const Delta delta{__builtin_convertvector(along[0], Double4) / kSubpixels,
                    __builtin_convertvector(along[1], Double4) / kSubpixels};
  findShapes(state, viewport.scissor, delta);
  if (visible_ != 0) findPlanes(start, end, delta, rasterization.provokingVertexLast);
}

void LineGroup::findShapes(const SetupState& state, const PixelBox& scissor, const Delta& delta) {
  const double width = lineWidthOf(state.rasterization);
  Double4 length = delta[0] * delta[0] + delta[1] * delta[1];
  simd::takeSquareRoots(length);
  const Delta step{delta[0] / length, delta[1] / length};
  const Delta side{step[1] * width, -step[0] * width};
  for (size_t axis = 0; axis < 2; ++axis) {
    const Double4 start = __builtin_convertvector(anchor_[axis], Double4) / kSubpixels - side[axis] / 2;
    from_[axis] = toSubpixels(start);
    to_[axis] = toSubpixels(start + step[axis] * length);
    side_[axis] = toSubpixels(side[axis]);
  }
  const Float4 area = simd::crossProduct(side_[0], to_[1] - from_[1], side_[1], to_[0] - from_[0]);

  const int32_t inset = state.multisampled ? 0 : kSubpixels / 2;
  Subpixels low;
  Subpixels high;
  for (size_t axis = 0; axis < 2; ++axis) {
    const Int4 from = from_[axis];
    const Int4 to = to_[axis];
    from_[axis] = area < 0 ? to : from;
    to_[axis] = area < 0 ? from : to;
    low[axis] = (simd::min(from, to) + simd::min(side_[axis], Int4{}) + std::max(inset - 1, 0)) >> kSubpixelBits;
    high[axis] = ((simd::max(from, to) + simd::max(side_[axis], Int4{}) - inset) >> kSubpixelBits) + 1;
  }
  bounds_ = {scissor, low[0], low[1], high[0], high[1]};
  visible_ &= simd::signBits(area != 0) & bounds_.notEmpty();
}

void LineGroup::findPlanes(const VertexLanes& start, const VertexLanes& end, const Delta& delta, bool provokingLast) {
  // The first plane is the weight of the vertex that does not provoke. A line has no third vertex.
  const std::array<Float4, 3> atStart{provokingLast ? start.oneOverW : Float4{}, start.oneOverW, start.depth};
  const std::array<Float4, 3> atEnd{provokingLast ? Float4{} : end.oneOverW, end.oneOverW, end.depth};
  const Double4 squaredLength = delta[0] * delta[0] + delta[1] * delta[1];
  std::array<std::array<Float4, 3>, 2> slopes;
  for (size_t plane = 0; plane < atStart.size(); ++plane) {
    const Double4 change =
        (__builtin_convertvector(atEnd[plane], Double4) - __builtin_convertvector(atStart[plane], Double4)) /
        squaredLength;
    for (size_t axis = 0; axis < 2; ++axis) slopes[axis][plane] = __builtin_convertvector(change * delta[axis], Float4);
  }
  // Adding zero is what a line's lack of depth bias does to a negative zero.
  atAnchor_ = simd::transpose(atStart[0], Float4{}, atStart[1], atStart[2] + 0.0F);
  for (size_t axis = 0; axis < 2; ++axis)
    gradients_[axis] = simd::transpose(slopes[axis][0], Float4{}, slopes[axis][1], slopes[axis][2]);
}

void LineGroup::write(uint32_t line, jit::Primitive& primitive) const {
  writeUnaligned(primitive.atAnchor.data(), atAnchor_[line]);
  writeUnaligned(primitive.perX.data(), gradients_[0][line]);
  writeUnaligned(primitive.perY.data(), gradients_[1][line]);
  primitive.anchorX = static_cast<float>(anchor_[0][line]) / kSubpixels;
  primitive.anchorY = static_cast<float>(anchor_[1][line]) / kSubpixels;
  primitive.flags = jit::Primitive::kParallelogram;
  primitive.inversePointSize = 0;
  const auto corners = [&](size_t axis) {
    const int32_t side = side_[axis][line];
    return std::array<int32_t, 3>{from_[axis][line], from_[axis][line] + side, to_[axis][line] + side};
  };
  primitive.x = corners(0);
  primitive.y = corners(1);
  bounds_.write(line, primitive.bounds);
}

}  // namespace weir::raster
