#pragma once

#include "base/function_ref.hpp"
#include "jit/stages/quads.hpp"
#include "raster/clipper.hpp"

/// Points and lines become parallelograms. These fill in all of a primitive but its vertices and its id.
namespace weir::raster {

/// A vertex on the screen, with its value in each of the primitive's planes.
struct ScreenVertex {
  ScreenVertex(const Viewport& viewport, const ClipVertex& vertex);

  std::array<double, 2> position;  ///< In pixels, on the subpixel grid.
  jit::Primitive::Planes values;
};

inline double lineWidthOf(const RasterizationState& rasterization) {
  return rasterization.lineWidth > 1 ? std::min(rasterization.lineWidth, kMaxLineWidth) : 1;
}

using ShapeSink = FunctionRef<void(const jit::Primitive&)>;

void setUpPoint(const SetupState& state, const Viewport& viewport, const ScreenVertex& center, float size,
                ShapeSink sink);

/// A stippled line gives a shape for each dash. It starts `stippleDistance` into the pattern, and adds its own length.
void setUpLine(const SetupState& state, const Viewport& viewport, const ScreenVertex& start, const ScreenVertex& end,
               double& stippleDistance, ShapeSink sink);

}  // namespace weir::raster
