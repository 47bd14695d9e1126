#pragma once

#include "jit/stages/calls.hpp"
#include "pipeline/draw_queue.hpp"
#include "raster/primitive_setup.hpp"

/// Filling in a PrimitiveCall, which tessellation control and geometry shaders both take.
namespace weir::pipeline {

inline void bindInputs(jit::PrimitiveCall& call, const QueuedDraw& draw, const ProgramStage& source,
                       const raster::PrimitiveBatch& batch) {
  call.resources = draw.resources;
  call.inputSlots = source.shader->interface().vertexRecord.offsets.data();
  call.inputRecords = batch.records;
  call.inputVertices = batch.verticesEach;
  call.viewIndex = draw.viewIndex;
  // A shader may read more vertices than there are, and in lanes that are idle.
  call.inputOffsets = {};
}

inline void bindLane(jit::PrimitiveCall& call, uint32_t lane, const raster::PrimitiveBatch& batch, size_t primitive) {
  for (uint32_t vertex = 0; vertex < batch.verticesEach; ++vertex) {
    call.inputOffsets[vertex][lane] = batch.indices[primitive * batch.verticesEach + vertex] * batch.stride;
  }
  call.primitiveIds[lane] = batch.ids.empty() ? 0 : batch.ids[primitive];
}

}  // namespace weir::pipeline
