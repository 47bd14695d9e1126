#pragma once

#include <optional>

#include "jit/stages/recipes.hpp"
#include "pipeline/runtime.hpp"
#include "pipeline/tessellator.hpp"
#include "pipeline/topology.hpp"
#include "raster/fragment_pipeline.hpp"
#include "raster/setup_state.hpp"

namespace weir::pipeline {

/// A shader with the routine that was compiled from it.
struct ProgramStage {
  const jit::Shader* shader = nullptr;
  jit::RoutinePtr routine;
  uint32_t stride = 0;  ///< Of the vertex records that it writes.

  explicit operator bool() const { return shader != nullptr; }
};

/// What the last stage before the rasterizer writes.
jit::RecordParts lastRecordParts(const jit::Shader& shader, const raster::RasterizationState& rasterization);

/// Whether the state's vertex shader and the fetching of its attributes are two routines.
bool fetchesApart(const GraphicsState& state);

/// All that follows from a GraphicsState, worked out once for the draws that share it.
struct Program {
  static constexpr uint64_t kMostElementsInJob = 6144;
  /// Work is measured in shares of this.
  static constexpr uint32_t kJobCost = 1U << 20;

  /// Compiles whatever is missing.
  Program(Runtime& runtime, const GraphicsState& state, const raster::AttachmentFormats& formats);
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  /// Whether the number of primitives that come out is only known once they have.
  bool amplifies() const { return evaluation || geometry; }
  const ProgramStage& lastStage() const { return geometry ? geometry : evaluation ? evaluation : vertex; }

  ProgramStage vertex;
  ProgramStage control;
  ProgramStage evaluation;
  ProgramStage geometry;
  jit::RecordParts lastParts;
  /// Where attributes are fetched apart, this runs the vertex shader for as long as `vertex.routine` only fetches.
  jit::RoutinePtr fetchedVertexRoutine;
  uint32_t fetchedBytes = 0;  ///< Of one vertex's attributes, on their way between those two.

  Topology topology;
  bool restarts;
  bool provokingLast;
  uint32_t vertexBindingMask = 0;
  std::array<uint32_t, kMaxVertexBindings> vertexStrides;
  std::array<uint32_t, kMaxVertexBindings> instanceDivisors;
  TessellationMode tessellation;
  uint32_t controlPoints = 0;  ///< That the control shader writes.

  bool needsPrimitiveIds = false;

  uint32_t primitivesInJob = 1;
  uint32_t primitiveCost = kJobCost;
  uint32_t elementCost = kJobCost;
  /// Set where jobs depend on each other, or where one primitive can overflow the scene.
  bool needsOneThread = false;

  // Both are empty where nothing reaches the rasterizer.
  std::optional<raster::FragmentPipeline> fragments;
  std::optional<raster::SetupState> setup;

 private:
  void requestRoutines(const GraphicsState& state, jit::RoutineRequests& requests);
  void readTessellationModes(const GraphicsState& state);
  void sizeJobs(const GraphicsState& state);
};

}  // namespace weir::pipeline
