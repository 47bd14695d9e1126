#include "pipeline/geometry_shading.hpp"

#include "pipeline/primitive_lanes.hpp"

namespace weir::pipeline {
namespace {

/// More than a job usually emits, so that it only waits for its turn to capture once.
constexpr size_t kBytesBeforeFlush = size_t{1} << 20;

}  // namespace

void GeometryShading::run(const QueuedDraw& draw, const PrimitiveBatch& input, JobOutput& output, bool isLast) {
  const Program& program = *draw.program;
  const ProgramStage& stage = program.geometry;
  const uint32_t invocations = stage.shader->traits().invocations;
  const uint32_t recordsInLane = stage.shader->traits().outputVertices + 1;
  const size_t recordsInCall = size_t{kLanes} * recordsInLane;
  records_ = recordStorage_.reserve(kBytesBeforeFlush + recordsInCall * stage.stride + jit::recordPadding(0));
  bindInputs(call_, draw, program.evaluation ? program.evaluation : program.vertex, input);
  call_.vertexTags = tags_.reserve<uint32_t>(recordsInCall);
  output.counters()[queries::Statistic::GeometryInvocations] += input.size() * invocations;
  stage.routine->noteWork(divideRoundingUp(input.size() * invocations, kLanes));

  const auto assemble = program.geometryVerticesEach == 1   ? &GeometryShading::assembleLane<1>
                        : program.geometryVerticesEach == 2 ? &GeometryShading::assembleLane<2>
                                                            : &GeometryShading::assembleLane<3>;
  const size_t primitives = input.size();
  uint32_t invocation = 0;
  for (size_t primitive = 0; primitive < primitives;) {
    if (recordCount_ * (stage.stride + sizeof(uint32_t)) > kBytesBeforeFlush) flush(draw, output, false);
    for (call_.laneCount = 0; call_.laneCount < kLanes && primitive < primitives; ++call_.laneCount) {
      bindLane(call_, call_.laneCount, input, primitive);
      call_.invocations[call_.laneCount] = invocation++;
      if (invocation == invocations) {
        invocation = 0;
        ++primitive;
      }
    }
    call_.outputs = records_ + size_t{recordCount_} * stage.stride;
    worker_.run(*stage.routine, *stage.shader, &call_);
    for (uint32_t lane = 0; lane < call_.laneCount; ++lane) {
      const uint32_t first = lane * recordsInLane;
      (this->*assemble)(recordCount_ + first, {call_.vertexTags + first, call_.vertexCounts[lane]},
                        program.provokingLast);
    }
    recordCount_ += recordsInCall;
  }
  flush(draw, output, isLast);
}

template <uint32_t VerticesEach>
void GeometryShading::assembleLane(uint32_t firstVertex, std::span<const uint32_t> tags, bool provokingLast) {
  // Streams may interleave, so each remembers its own last vertices.
  std::array<std::array<uint32_t, 2>, kMaxStreams> earlier;
  uint32_t vertex = firstVertex;
  for (const uint32_t tag : tags) {
    const uint32_t stream = tag % jit::kStripPositionUnit;
    const uint32_t position = tag / jit::kStripPositionUnit;
    std::vector<uint32_t>& indices = indices_[stream];
    if (position + 1 >= VerticesEach) {
      if constexpr (VerticesEach == 3) {
        const std::array corners{earlier[stream][position % 2], earlier[stream][1 - position % 2], vertex};
        for (const uint32_t corner : stripTriangle(position, provokingLast)) indices.push_back(corners[corner]);
      } else {
        if constexpr (VerticesEach == 2) indices.push_back(earlier[stream][1 - position % 2]);
        indices.push_back(vertex);
      }
    }
    earlier[stream][position % 2] = vertex++;
  }
}

void GeometryShading::flush(const QueuedDraw& draw, JobOutput& output, bool isLast) {
  const Program& program = *draw.program;
  std::array<PrimitiveBatch, kMaxStreams> batches;
  for (uint32_t stream = 0; stream < kMaxStreams; ++stream) {
    batches[stream] = {.records = records_,
                       .stride = program.geometry.stride,
                       .vertexCount = recordCount_,
                       .indices = indices_[stream],
                       .verticesEach = program.geometryVerticesEach,
                       .isSparse = true,
                       .isStrip = true};
    output.counters()[queries::Statistic::GeometryPrimitives] += batches[stream].size();
  }
  output.add(draw, batches, isLast);
  for (std::vector<uint32_t>& indices : indices_) indices.clear();
  recordCount_ = 0;
}

}  // namespace weir::pipeline
