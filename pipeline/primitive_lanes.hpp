#pragma once

#include <algorithm>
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

/// Gives each primitive `lanesEach` lanes, counting from `firstLane` of the batch's, and fills as many lanes as it can.
inline void bindLanes(jit::PrimitiveCall& call, const raster::PrimitiveBatch& batch, uint32_t firstLane,
                      uint32_t lanesEach) {
  const uint32_t count = std::min(batch.size() * lanesEach - firstLane, kLanes);
  call.laneCount = count;
  jit::LaneWords primitives;
  uint32_t primitive = firstLane / lanesEach;
  for (uint32_t lane = 0, invocation = firstLane % lanesEach; lane < count; ++lane) {
    primitives[lane] = primitive;
    call.invocations[lane] = invocation;
    if (++invocation < lanesEach) continue;
    invocation = 0;
    ++primitive;
  }
  // In locals, since the stores below could alias members.
  const uint32_t verticesEach = batch.verticesEach;
  const uint32_t stride = batch.stride;
  for (uint32_t vertex = 0; vertex < verticesEach; ++vertex) {
    const uint32_t* indices = &batch.indices[vertex];
    for (uint32_t lane = 0; lane < count; ++lane)
      call.inputOffsets[vertex][lane] = indices[size_t{primitives[lane]} * verticesEach] * stride;
  }
  for (uint32_t lane = 0; !batch.ids.empty() && lane < count; ++lane)
    call.primitiveIds[lane] = batch.ids[primitives[lane]];
}

}  // namespace weir::pipeline
