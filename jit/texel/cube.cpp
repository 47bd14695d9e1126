#include "jit/texel/cube.hpp"

#include <algorithm>

#include "jit/emit/control.hpp"

namespace weir::jit {
namespace {

/// A face's s, t and outward directions, where 1, 2 and 3 are +x, +y and +z.
constexpr std::array<std::array<int, 3>, 6> kFaceFrames = {
    {{-3, -2, 1}, {3, -2, -1}, {1, 3, 2}, {1, -3, -2}, {1, -2, 3}, {-1, -2, -3}}};

// What lies across an edge, in a byte: the face in the lowest three bits, and then these.
constexpr int32_t kEntersAlongY = 8;
constexpr int32_t kEntersAtFarEdge = 16;
constexpr int32_t kReversed = 32;

/// The edges of a face are left, right, top and bottom.
constexpr int32_t crossing(int face, int edge) {
  const auto& from = kFaceFrames[face];
  const int outward = edge % 2 == 0 ? -from[edge / 2] : from[edge / 2];
  const auto* to = std::ranges::find(kFaceFrames, outward, [](const auto& frame) { return frame[2]; });
  const int axis = (*to)[0] == from[2] || (*to)[0] == -from[2] ? 0 : 1;
  return static_cast<int32_t>(to - kFaceFrames.data()) | (axis == 1 ? kEntersAlongY : 0) |
         ((*to)[axis] == from[2] ? kEntersAtFarEdge : 0) | ((*to)[1 - axis] != from[1 - edge / 2] ? kReversed : 0);
}

/// For each face, a byte for each edge.
constexpr auto kCrossings = [] {
  std::array<int32_t, kLanes> table{};
  for (int face = 0; face < 6; ++face) {
    for (int edge = 0; edge < 4; ++edge) table[face] |= crossing(face, edge) << 8 * edge;
  }
  return table;
}();

}  // namespace

CubeProjection::CubeProjection(const Axes& direction) {
  const auto& [x, y, z] = direction;
  const Value alongZ = (abs(z) >= abs(x)) & (abs(z) >= abs(y));
  alongY_ = ~alongZ & (abs(y) >= abs(x));
  alongX_ = ~(alongZ | alongY_);
  const Value negative = select(alongX_, x, select(alongY_, y, z)) < 0.0F;
  sign_ = select(negative, -1.0F, 1.0F);
  face_ = select(alongX_, 0, select(alongY_, 2, 4)) + convertUnsigned(negative, Scalar::I32);
  const Axes local = inFaceFrame(direction);
  distance_ = local[2];
  for (uint32_t axis = 0; axis < 2; ++axis) {
    // A direction that is zero, infinite or NaN meets no point of the face, and gets its centre.
    const Value slope = local[axis] / distance_;
    slope_[axis] = select(abs(slope) <= 1.0F, slope, 0.0F);
  }
}

Axes CubeProjection::inFaceFrame(const Axes& vector) const {
  const auto& [x, y, z] = vector;
  return {select(alongY_, x, select(alongX_, -z, x) * sign_), select(alongY_, z * sign_, -y),
          select(alongX_, x, select(alongY_, y, z)) * sign_};
}

Axes CubeProjection::coordinates() const { return {slope_[0] * 0.5F + 0.5F, slope_[1] * 0.5F + 0.5F}; }

Axes CubeProjection::derivative(const Axes& change) const {
  const Axes local = inFaceFrame(change);
  const Value scale = 0.5F / distance_;
  return {(local[0] - slope_[0] * local[2]) * scale, (local[1] - slope_[1] * local[2]) * scale};
}

CubeTexel wrapAroundCube(const CubeTexel& texel, Value faceSize) {
  const Variable x(texel.x);
  const Variable y(texel.y);
  const Variable face(texel.face);
  const Value leavesByX = ~unsignedLess(texel.x, faceSize);
  const Value leaves = leavesByX | ~unsignedLess(texel.y, faceSize);
  ifThen(any(leaves), [&] {
    const Value last = faceSize - 1;
    const Value edgeShift = select(leavesByX, 0, 16) + select(select(leavesByX, texel.x, texel.y) < 0, 0, 8);
    const Value entry = permute(constantVector(kCrossings), texel.face) >> edgeShift;
    const auto has = [&](int32_t flag) { return (entry & flag) != 0; };
    const Value position = clamp(select(leavesByX, texel.y, texel.x), 0, last);
    const Value along = select(has(kReversed), last - position, position);
    const Value across = select(has(kEntersAtFarEdge), last, 0);
    x.set(select(leaves, select(has(kEntersAlongY), along, across), texel.x));
    y.set(select(leaves, select(has(kEntersAlongY), across, along), texel.y));
    face.set(select(leaves, entry & 7, texel.face));
  });
  return {x.get(), y.get(), face.get()};
}

}  // namespace weir::jit
