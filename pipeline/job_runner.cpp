#include "pipeline/job_runner.hpp"

#include <algorithm>

namespace weir::pipeline {
namespace {

using queries::Statistic;

constexpr std::array<std::byte, jit::kMaxAttributeReach> kZeros{};

}  // namespace

JobRunner::JobRunner(jit::RoutineCache& routines, uint32_t worker)
    : worker_(routines), outputs_{.worker = worker}, call_{.zeros = kZeros.data()} {}

void JobRunner::runJobs(DrawQueue& queue, const SharedOutputs& shared, std::atomic<bool>& isFull) {
  while (!isFull.load(std::memory_order_relaxed) && queue.takeJob(job_)) {
    JobOutput output(shared, outputs_, job_);
    output.counters()[Statistic::InputVertices] += job_.elements;
    output.counters()[Statistic::InputPrimitives] += job_.primitives;
    for (std::span<const Segment> rest = job_.segments; !rest.empty();) {
      const auto nextDraw =
          std::ranges::find_if(rest, [&](const Segment& segment) { return segment.draw != rest.front().draw; });
      runBatch({rest.begin(), nextDraw}, output, nextDraw == rest.end());
      rest = {nextDraw, rest.end()};
    }
    if (shared.scene.isFull(outputs_.worker)) isFull = true;
  }
}

void JobRunner::runBatch(std::span<const Segment> segments, JobOutput& output, bool isLast) {
  const QueuedDraw& draw = *segments.front().draw;
  const Program& program = *draw.program;
  assembler_.assemble(segments);
  output.counters()[Statistic::VertexInvocations] += assembler_.vertexCount();
  PrimitiveBatch batch = shadeVertices(draw);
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

PrimitiveBatch JobRunner::shadeVertices(const QueuedDraw& draw) {
  const Program& program = *draw.program;
  const ProgramStage& stage = program.vertex;
  for (const uint32_t binding : SetBits(program.vertexBindingMask)) {
    const AddressRange buffer = (*draw.vertexBuffers)[binding];
    call_.buffers[binding] = {buffer.data(), buffer.size(), program.vertexStrides[binding],
                              program.instanceDivisors[binding]};
  }
  call_.resources = draw.resources;
  call_.vertexIndices = assembler_.vertexIndices();
  call_.instances = assembler_.instances();
  call_.count = assembler_.vertexCount();
  call_.records = records_.reserve(size_t{call_.count} * stage.stride + jit::recordPadding(stage.stride));
  call_.baseVertex = draw.indexBytes != 0 ? draw.range.vertexOffset : draw.range.first;
  call_.baseInstance = draw.range.firstInstance;
  call_.drawIndex = draw.range.drawIndex;
  call_.viewIndex = draw.viewIndex;
  stage.routine->noteWork(divideRoundingUp(call_.count, kLanes));
  worker_.run(*stage.routine, *stage.shader, &call_);
  return {.records = call_.records,
          .stride = stage.stride,
          .vertexCount = call_.count,
          .indices = assembler_.indices(),
          .verticesEach = program.topology.verticesEach(),
          .ids = assembler_.primitiveIds(),
          .isStrip = program.topology.isStrip()};
}

}  // namespace weir::pipeline
