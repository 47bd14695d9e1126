#pragma once

#include "jit/texel/image_context.hpp"

namespace weir::jit {

/// The face of a cube that each lane's direction points at.
class CubeProjection {
 public:
  explicit CubeProjection(const Axes& direction);

  Value face() const { return face_; }
  /// From 0 to 1 across the face.
  Axes coordinates() const;
  /// How the coordinates change with a small change in direction.
  Axes derivative(const Axes& change) const;

 private:
  /// Components along the face's s and t, and out through it.
  Axes inFaceFrame(const Axes& vector) const;

  Value alongX_;
  Value alongY_;
  Value sign_;
  Value face_;
  Value distance_;
  std::array<Value, 2> slope_;
};

struct CubeTexel {
  Value x;
  Value y;
  Value face;
};

/// Moves texels that lie just beyond an edge of their face onto the next face. One beyond a corner becomes one of the
/// three texels that meet there.
CubeTexel wrapAroundCube(const CubeTexel& texel, Value faceSize);

}  // namespace weir::jit
