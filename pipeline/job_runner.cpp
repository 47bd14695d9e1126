#include "pipeline/job_runner.hpp"

#include <algorithm>

#include "base/trace.hpp"

namespace weir::pipeline {
namespace {

using queries::Statistic;

constexpr std::array<std::byte, jit::kMaxAttributeReach> kZeros{};

}  // namespace

JobRunner::JobRunner(jit::RoutineCache& routines, uint32_t worker)
    : worker_(routines), outputs_{.worker = worker}, call_{.zeros = kZeros.data()} {}

void JobRunner::runJobs(DrawQueue& queue, SharedOutputs& shared) {
  while (!shared.mustStop.load(std::memory_order_relaxed) && queue.takeJob(job_)) {
    JobOutput output(shared, outputs_, job_);
    output.counters()[Statistic::InputVertices] += job_.elements;
    output.counters()[Statistic::InputPrimitives] += job_.primitives;
    for (std::span<const Segment> rest = job_.segments; !rest.empty();) {
      const auto nextDraw =
          std::ranges::find_if(rest, [&](const Segment& segment) { return segment.draw != rest.front().draw; });
      runBatch({rest.begin(), nextDraw}, output, nextDraw == rest.end());
      rest = {nextDraw, rest.end()};
    }
    output.passTurn();
    if (shared.scene.isFull(outputs_.worker)) shared.mustStop = true;
  }
  xfb::finishWriting();
}

void JobRunner::runBatch(std::span<const Segment> segments, JobOutput& output, bool isLast) {
  const QueuedDraw& draw = *segments.front().draw;
  const Program& program = *draw.program;
  assembler_.assemble(segments);
  output.counters()[Statistic::VertexInvocations] += assembler_.vertexCount();
  bindDraw(draw);
  if (!program.fragments && draw.keepsVertexOrder() && !trace::isEnabled()) return captureInSlices(draw, output);

  PrimitiveBatch batch = shadeVertices(program, 0, assembler_.vertexCount());
  batch.continuesStrip = batch.isStrip && segments.front().first > 0;

  const auto finish = [&](const PrimitiveBatch& primitives, bool isLastOfBatch) {
    if (program.geometry) return geometry_.run(draw, primitives, output, isLast && isLastOfBatch);
    output.add(draw, {&primitives, 1}, isLast && isLastOfBatch);
  };
  if (program.control) {
    tessellation_.run(draw, batch, output.counters(), finish);
  } else {
    finish(batch, true);
  }
}

void JobRunner::captureInSlices(const QueuedDraw& draw, JobOutput& output) {
  // Whole groups of lanes, and whole primitives. It is short enough for its records to stay in the first-level cache.
  constexpr uint32_t kSlice = 6 * kLanes;
  uint32_t first = 0;
  const uint32_t inWholeSlices = assembler_.vertexCount() / kSlice * kSlice;
  if (std::byte* room = inWholeSlices != 0 ? output.takeRoomForRecords(*draw.program, inWholeSlices) : nullptr) {
    runVertexShader(*draw.program, 0, inWholeSlices, room);
    first = inWholeSlices;
  }
  for (; first < assembler_.vertexCount(); first += kSlice) {
    PrimitiveBatch slice = shadeVertices(*draw.program, first, std::min(kSlice, assembler_.vertexCount() - first));
    slice.indices = slice.indices.first(slice.vertexCount);
    output.add(draw, {&slice, 1}, false);
  }
}

void JobRunner::bindDraw(const QueuedDraw& draw) {
  const Program& program = *draw.program;
  for (const uint32_t binding : SetBits(program.vertexBindingMask)) {
    const AddressRange buffer = (*draw.vertexBuffers)[binding];
    call_.buffers[binding] = {buffer.data(), buffer.size(), program.vertexStrides[binding],
                              program.instanceDivisors[binding]};
  }
  call_.resources = draw.resources;
  call_.baseVertex = draw.indexBytes != 0 ? draw.range.vertexOffset : draw.range.first;
  call_.baseInstance = draw.range.firstInstance;
  call_.drawIndex = draw.range.drawIndex;
  call_.viewIndex = draw.viewIndex;
}

void JobRunner::runVertexShader(const Program& program, uint32_t first, uint32_t count, std::byte* records) {
  const trace::Span span("vertex");
  const ProgramStage& stage = program.vertex;
  assembler_.describeVertices(first, call_);
  call_.count = count;
  call_.records = records;
  if (program.fetchedVertexRoutine)
    call_.attributes = attributes_.reserve(size_t{alignUp(count, kLanes)} * program.fetchedBytes);
  call_.onlyFetched = 0;
  worker_.run(*stage.routine, *stage.shader, &call_);
  if (call_.onlyFetched != 0) worker_.run(*program.fetchedVertexRoutine, *stage.shader, &call_);
}

PrimitiveBatch JobRunner::shadeVertices(const Program& program, uint32_t first, uint32_t count) {
  const ProgramStage& stage = program.vertex;
  runVertexShader(program, first, count,
                  records_.reserve(size_t{count} * stage.stride + jit::recordPadding(stage.stride)));
  return {.records = call_.records,
          .stride = stage.stride,
          .vertexCount = count,
          .indices = assembler_.indices(),
          .verticesEach = program.topology.verticesEach(),
          .ids = assembler_.primitiveIds(),
          .isStrip = program.topology.isStrip()};
}

}  // namespace weir::pipeline
