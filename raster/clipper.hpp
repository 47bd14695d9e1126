#pragma once

#include <array>
#include <span>

#include "raster/setup_state.hpp"

namespace weir::raster {

/// A point of a primitive. Clipping makes no new attributes: it only tracks the weights of the primitive's own
/// vertices.
struct ClipVertex {
  /// One of the primitive's own vertices.
  static ClipVertex of(const std::array<const std::byte*, 3>& records, size_t index);

  std::array<double, 4> position;
  std::array<double, 2> weights;  ///< Of the second vertex and the third.
};

/// The half-spaces that one primitive must lie in.
class Clipper {
 public:
  static constexpr size_t kMaxPlanes = 7 + kMaxClipDistances;
  static constexpr size_t kMaxVertices = 3 + kMaxPlanes;

  struct Polygon {
    std::array<ClipVertex, kMaxVertices> vertices;
    size_t size = 0;
  };

  enum class Sides : uint8_t { ViewVolume, GuardBand };

  /// `records` are the primitive's vertices; a point or a line repeats one.
  Clipper(const SetupState& state, const Viewport& viewport, Sides sides,
          const std::array<const std::byte*, 3>& records);

  /// Whether one plane, a cull distance, or a coordinate that is not finite rules the whole primitive out.
  bool isCulled() const { return culled_; }
  const ClipVertex& vertex(size_t index) const { return vertices_[index]; }

  bool contains(const ClipVertex& point) const;
  /// Returns false if nothing is left.
  bool clipLine(ClipVertex& start, ClipVertex& end) const;
  Polygon clipTriangle() const;

 private:
  struct Plane {
    ClipVertex factors;
    double constant;

    double distanceTo(const ClipVertex& point) const;
  };

  void addIfCrossed(const Plane& plane);
  std::span<const Plane> planes() const { return {planes_.data(), planeCount_}; }

  std::array<ClipVertex, 3> vertices_;
  std::array<Plane, kMaxPlanes> planes_;
  size_t planeCount_ = 0;
  bool culled_ = false;
};

}  // namespace weir::raster
