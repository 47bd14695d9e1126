#include "pipeline/geometry_shading.hpp"

#include <algorithm>
#include <utility>

#include "base/trace.hpp"
#include "pipeline/primitive_lanes.hpp"

namespace weir::pipeline {
namespace {

/// More than a job usually emits, so that it only waits for its turn to capture once.
constexpr size_t kBytesBeforeFlush = size_t{1} << 20;

}  // namespace

void GeometryShading::prepare(const QueuedDraw& draw, const PrimitiveBatch& input) {
  const Program& program = *draw.program;
  const jit::ShaderTraits& traits = program.geometry.shader->traits();
  const size_t recordsInCall = size_t{kLanes} * (traits.outputVertices + 1);
  recordsBeforeFlush_ = kBytesBeforeFlush / (program.geometry.stride + sizeof(uint32_t));
  const size_t mostRecords = recordsBeforeFlush_ + recordsInCall;
  records_ = recordStorage_.reserve(mostRecords * program.geometry.stride + jit::recordPadding(0));
  for (uint32_t index = 0; index < kMaxStreams; ++index) {
    Stream& stream = streams_[index];
    const size_t mostIndices = (traits.streams >> index & 1) != 0 ? mostRecords * traits.outputVerticesEach : 0;
    stream.begin = stream.end = stream.storage.reserve<uint32_t>(mostIndices);
  }
  bindInputs(call_, draw, program.evaluation ? program.evaluation : program.vertex, input);
  call_.primitives = primitiveStorage_.reserve<jit::EmittedPrimitive>(recordsInCall);
  call_.provokingLast = program.provokingLast;
  call_.firstRecord = 0;
}

void GeometryShading::run(const QueuedDraw& draw, const PrimitiveBatch& input, JobOutput& output, bool isLast) {
  const trace::Span span("geometry");
  const ProgramStage& stage = draw.program->geometry;
  const jit::ShaderTraits& traits = stage.shader->traits();
  const uint32_t primitives = input.size();
  prepare(draw, input);
  output.counters()[queries::Statistic::GeometryInvocations] += uint64_t{primitives} * traits.invocations;

  for (uint32_t lane = 0; lane < primitives * traits.invocations; lane += kLanes) {
    if (call_.firstRecord > recordsBeforeFlush_) flush(draw, output, false);
    bindLanes(call_, input, lane, traits.invocations);
    call_.outputs = records_ + size_t{call_.firstRecord} * stage.stride;
    worker_.run(*stage.routine, *stage.shader, &call_);
    collectPrimitives(traits);
    call_.firstRecord += kLanes * (traits.outputVertices + 1);
  }
  flush(draw, output, isLast);
}

void GeometryShading::collectPrimitives(const jit::ShaderTraits& traits) {
  const size_t verticesEach = traits.outputVerticesEach;
  if (std::has_single_bit(traits.streams)) {
    // Every lane copies as much as the busiest, and keeps what is its own. That beats a mispredicted branch for each.
    const jit::EmittedPrimitive* const rowsEnd =
        call_.primitives + size_t{std::ranges::max(call_.primitiveCounts)} * kLanes;
    uint32_t*& end = streams_[std::countr_zero(traits.streams)].end;
    uint32_t* next = end;
    for (size_t lane = 0, lanes = call_.laneCount; lane < lanes; ++lane) {
      uint32_t* to = next;
      for (const jit::EmittedPrimitive* row = call_.primitives; row != rowsEnd; row += kLanes, to += verticesEach)
        writeUnaligned(to, row[lane]);
      next += call_.primitiveCounts[lane] * verticesEach;
    }
    end = next;
    return;
  }
  for (size_t lane = 0; lane < call_.laneCount; ++lane) {
    for (size_t row = 0; row < call_.primitiveCounts[lane]; ++row) {
      const jit::EmittedPrimitive& primitive = call_.primitives[row * kLanes + lane];
      uint32_t*& end = streams_[primitive.stream].end;
      writeUnaligned(end, primitive);
      end += verticesEach;
    }
  }
}

void GeometryShading::flush(const QueuedDraw& draw, JobOutput& output, bool isLast) {
  const ProgramStage& stage = draw.program->geometry;
  const size_t streamCount = std::bit_width(stage.shader->traits().streams);
  std::array<PrimitiveBatch, kMaxStreams> batches;
  for (size_t index = 0; index < streamCount; ++index) {
    Stream& stream = streams_[index];
    batches[index] = {.records = records_,
                      .stride = stage.stride,
                      .vertexCount = call_.firstRecord,
                      .indices = {stream.begin, std::exchange(stream.end, stream.begin)},
                      .verticesEach = stage.shader->traits().outputVerticesEach,
                      .isSparse = true,
                      .isStrip = true};
    output.counters()[queries::Statistic::GeometryPrimitives] += batches[index].size();
  }
  output.add(draw, std::span(batches).first(streamCount), isLast);
  call_.firstRecord = 0;
}

}  // namespace weir::pipeline
