#include "pipeline/tessellation_shading.hpp"

#include "base/simd.hpp"
#include "base/trace.hpp"
#include "pipeline/primitive_lanes.hpp"

namespace weir::pipeline {
namespace {

using queries::Statistic;

/// More than a job usually makes, so that it only waits for its turn to capture once.
constexpr size_t kBytesBeforeFlush = size_t{2} << 20;
constexpr size_t kMostIndicesInJob = size_t{kLanes} * 3 * Tessellator::kMaxPrimitives;

}  // namespace

void TessellationShading::run(const QueuedDraw& draw, const PrimitiveBatch& patches, queries::Counters& counters,
                              Sink sink) {
  const Program& program = *draw.program;
  const trace::Span span("tessellation");
  const jit::Interface& outputs = program.control.shader->interface();
  const size_t stride = program.evaluation.stride;
  records_ = recordStorage_.reserve(kBytesBeforeFlush + Tessellator::kMaxPoints * stride + jit::recordPadding(stride));
  indices_ = indexStorage_.reserve<uint32_t>(kMostIndicesInJob + size_t{3} * Tessellator::kMaxPrimitives + kLanes);

  bindInputs(controlCall_, draw, program.vertex, patches);
  controlCall_.outputStride = outputs.patchRecord.bytes + program.controlPoints * program.control.stride;
  // With room behind the last patch for vertices that a shader names and does not have.
  controlCall_.outputs = patchStorage_.reserve(size_t{controlCall_.outputStride} * kLanes +
                                               size_t{kMaxPatchVertices} * program.control.stride);
  evaluationCall_ = {.resources = draw.resources,
                     .vertexSlots = outputs.vertexRecord.offsets.data(),
                     .patchSlots = outputs.patchRecord.offsets.data(),
                     .u = tessellator_.u(),
                     .v = tessellator_.v(),
                     .vertexStride = program.control.stride,
                     .inputVertices = program.controlPoints,
                     .viewIndex = draw.viewIndex,
                     .isTriangle = program.tessellation.domain == TessellationMode::Domain::Triangles};

  counters[Statistic::TessControlPatches] += patches.size();
  for (uint32_t first = 0; first < patches.size(); first += kLanes) {
    bindLanes(controlCall_, patches, first, 1);
    // Levels that the shader leaves unset must not depend on which thread ran what before.
    std::memset(controlCall_.outputs, 0, size_t{controlCall_.outputStride} * controlCall_.laneCount);
    worker_.run(*program.control.routine, *program.control.shader, &controlCall_, program.controlPoints);
    for (uint32_t lane = 0; lane < controlCall_.laneCount; ++lane) {
      if (recordCount_ * stride > kBytesBeforeFlush || indexCount_ > kMostIndicesInJob) flush(program, sink, false);
      evaluate(program, controlCall_.outputs + size_t{lane} * controlCall_.outputStride,
               controlCall_.primitiveIds[lane]);
      counters[Statistic::TessEvaluationInvocations] += tessellator_.pointCount();
    }
  }
  flush(program, sink, true);
}

void TessellationShading::evaluate(const Program& program, const std::byte* patch, uint32_t id) {
  const jit::RecordLayout& layout = program.control.shader->interface().patchRecord;
  tessellator_.tessellate(program.tessellation,
                          {readUnaligned<std::array<float, 4>>(patch + layout.offsets[jit::slot::kOuterLevels]),
                           readUnaligned<std::array<float, 2>>(patch + layout.offsets[jit::slot::kInnerLevels])});
  evaluationCall_.patchRecord = patch;
  evaluationCall_.vertexRecords = patch + layout.bytes;
  evaluationCall_.records = records_ + size_t{recordCount_} * program.evaluation.stride;
  evaluationCall_.count = tessellator_.pointCount();
  evaluationCall_.primitiveId = id;
  worker_.run(*program.evaluation.routine, *program.evaluation.shader, &evaluationCall_);

  const std::span<const uint32_t> pattern = tessellator_.indices();
  uint32_t* const added = indices_ + indexCount_;
  const uint32_t base = recordCount_;
  size_t index = 0;
  for (; index + 4 <= pattern.size(); index += 4)
    writeUnaligned(added + index, readUnaligned<simd::Int4>(&pattern[index]) + static_cast<int32_t>(base));
  for (; index < pattern.size(); ++index) added[index] = pattern[index] + base;
  indexCount_ += pattern.size();
  recordCount_ += tessellator_.pointCount();
  if (program.needsPrimitiveIds) ids_.resize(indexCount_ / program.tessellation.verticesEach(), id);
}

void TessellationShading::flush(const Program& program, Sink sink, bool isLast) {
  sink({.records = records_,
        .stride = program.evaluation.stride,
        .vertexCount = recordCount_,
        .indices = {indices_, indexCount_},
        .verticesEach = program.tessellation.verticesEach(),
        .ids = ids_},
       isLast);
  recordCount_ = 0;
  indexCount_ = 0;
  ids_.clear();
}

}  // namespace weir::pipeline
