#pragma once

#include <array>

#include "jit/texel/footprint.hpp"
#include "jit/texel/image_context.hpp"

namespace weir::jit {

/// The texels around a point in one level, for any format, shape and address mode.
///
/// A corner is a uniform number with a bit for each axis, set for the second texel along it. Callers loop over corners,
/// so that the routine holds the code for one texel only.
class Neighborhood {
 public:
  /// Lanes where `linear` is false have the nearest texel at corner 0, with all the weight.
  Neighborhood(const ImageContext& context, const SamplePoint& point, const MipLevel& mip, Value linear);

  /// After border replacement and depth comparison.
  Color texel(Value corner) const;
  Value weight(Value corner) const;

 private:
  /// The two texels along one axis. They lie outside the level only in a border, or across a cube's edge.
  struct Pair {
    Value first;
    Value second;
    Value fraction;
  };

  Pair pairAlong(uint32_t axis, Value linear) const;
  bool isSeamless() const { return context_.isCube() && !context_.sampler.nonSeamless; }
  Value index(uint32_t axis, Value corner) const;
  Value shareOutCubeCorner(Value corner, Value weight) const;

  const ImageContext& context_;
  const SamplePoint& point_;
  const MipLevel& mip_;
  bool crossesFaces_;
  std::array<Pair, 3> pairs_;
};

}  // namespace weir::jit
