#pragma once

#include "jit/stages/quads.hpp"
#include "raster/vertex_lanes.hpp"

namespace weir::raster {

/// Projects and culls four lines at once. Solid rectangular ones are also set up, to the same bits as setUpLine()
/// gives.
class LineGroup {
 public:
  LineGroup(const SetupState& state, const Viewport& viewport, const VertexLanes::Records& starts,
            const VertexLanes::Records& ends);

  // A bit for each line. The rest cover nothing.
  uint32_t visible() const { return visible_; }
  uint32_t needClipping() const { return needClipping_; }
  /// Lines of other kinds that lie wholly within the view volume.
  uint32_t needStroking() const { return needStroking_; }

  /// Fills in all but the vertices and the id.
  void write(uint32_t line, jit::Primitive& primitive) const;

 private:
  using Subpixels = std::array<simd::Int4, 2>;
  using Delta = std::array<simd::Double4, 2>;

  void findShapes(const SetupState& state, const PixelBox& scissor, const Delta& delta);
  void findPlanes(const VertexLanes& start, const VertexLanes& end, const Delta& delta, bool provokingLast);

  Subpixels anchor_{};
  Subpixels from_{};
  Subpixels to_{};
  Subpixels side_{};
  BoundsLanes bounds_;
  std::array<simd::Float4, VertexLanes::kSize> atAnchor_{};
  std::array<std::array<simd::Float4, VertexLanes::kSize>, 2> gradients_{};
  uint32_t visible_ = 0;
  uint32_t needClipping_ = 0;
  uint32_t needStroking_ = 0;
};

}  // namespace weir::raster
