#pragma once

#include <span>

#include "raster/bins.hpp"
#include "raster/setup_state.hpp"

namespace weir::raster {

/// Points, lines or triangles, as they leave the last shader stage.
struct PrimitiveBatch {
  const std::byte* records = nullptr;
  uint32_t stride = 0;
  uint32_t vertexCount = 0;
  std::span<const uint32_t> indices;
  uint32_t verticesEach = 0;
  std::span<const uint32_t> ids;  ///< gl_PrimitiveID of each primitive, or empty if nothing reads it.
  bool isSparse = false;          ///< Most records are not in use.
  bool isStrip = false;           ///< Stippling runs on from one line to the next if they share a vertex.
  bool continuesStrip = false;    ///< And from the batch before.

  uint32_t size() const { return static_cast<uint32_t>(indices.size()) / verticesEach; }
};

/// Where a batch goes.
struct BatchDestination {
  Bins& bins;
  Origin origin;
  uint32_t viewIndex;
  double& stippleDistance;
};

/// Clips, culls and sets up a batch's primitives, and bins what is left together with a copy of its vertices.
void setUpBatch(const SetupState& state, const PrimitiveBatch& batch, const BatchDestination& destination);

}  // namespace weir::raster
