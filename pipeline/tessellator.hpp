#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/limits.hpp"

namespace weir::pipeline {

struct TessellationMode {
  enum class Domain : uint8_t { Triangles, Quads, Isolines };
  enum class Spacing : uint8_t { Equal, FractionalEven, FractionalOdd };

  Domain domain = Domain::Triangles;
  Spacing spacing = Spacing::Equal;
  bool pointMode = false;
  bool reversed = false;  ///< Otherwise triangles turn from u towards v.

  bool operator==(const TessellationMode&) const = default;
  uint32_t verticesEach() const { return pointMode ? 1 : domain == Domain::Isolines ? 2 : 3; }
};

struct TessellationLevels {
  std::array<float, 4> outer;
  std::array<float, 2> inner;

  bool operator==(const TessellationLevels&) const = default;
};

/// The fixed-function stage: from a patch's levels to points in its domain and the primitives between them.
/// Coordinates are worked out in fixed point, so that x and 1 - x are both exact and neighbouring patches meet.
class Tessellator {
 public:
  static constexpr uint32_t kMaxPoints = (kMaxTessellationLevel + 1) * (kMaxTessellationLevel + 1);
  static constexpr uint32_t kMaxPrimitives = 2 * kMaxTessellationLevel * kMaxTessellationLevel;

  /// Costs nothing if the last patch had the same pattern. A discarded patch has no points.
  void tessellate(const TessellationMode& mode, const TessellationLevels& levels);

  uint32_t pointCount() const { return pointCount_; }
  /// Both may be read in whole groups of lanes.
  const float* u() const { return u_.data(); }
  const float* v() const { return v_.data(); }
  std::span<const uint32_t> indices() const { return indices_; }

 private:
  class Division;
  struct Side;

  uint32_t addPoint(uint32_t u, uint32_t v);
  void addTriangle(uint32_t a, uint32_t b, uint32_t c);
  void stitch(const Side& outer, const Side& inner);
  template <size_t Count, typename Place>
  std::array<Side, Count> addRing(const std::array<const Division*, Count>& divisions, uint32_t depth, Place place);
  void tessellateTriangle(const TessellationLevels& levels);
  void tessellateQuad(const TessellationLevels& levels);
  void tessellateIsolines(const TessellationLevels& levels);

  TessellationMode mode_;
  std::optional<TessellationLevels> levels_;
  uint32_t pointCount_ = 0;
  std::array<float, kMaxPoints + kLanes> u_{};
  std::array<float, kMaxPoints + kLanes> v_{};
  std::vector<uint32_t> indices_;
};

}  // namespace weir::pipeline
