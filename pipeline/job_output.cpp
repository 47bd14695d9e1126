#include "pipeline/job_output.hpp"

#include "base/trace.hpp"

namespace weir::pipeline {
namespace {

using queries::Statistic;

xfb::VertexSource capturedVertices(const QueuedDraw& draw, const PrimitiveBatch& batch) {
  const Program& program = *draw.program;

  return {batch.records + program.lastParts.captureOffset(*program.lastStage().shader), batch.stride,
          draw.keepsVertexOrder() ? nullptr : batch.indices.data(), batch.indices.size()};
}

}  // namespace

JobOutput::JobOutput(SharedOutputs& shared, ThreadOutputs& thread, const Job& job)
    : shared_(shared), thread_(thread), ticket_(job.ticket), owesTurn_(shared.capture.isActive()) {
  if (!owesTurn_ || job.segments.empty()) return;
  // While capturing, all draws in a queue share one program. If it cannot amplify, the job knows its size already.
  const Program& program = *job.segments.front().draw->program;
  if (program.amplifies()) return;
  reservedAhead_ = reserve(program, 0, program.topology.verticesEach(), job.primitives);
  passTurn();
}

xfb::Reservation JobOutput::reserve(const Program& program, uint32_t stream, uint32_t verticesEach,
                                    uint64_t primitives) {
  shared_.captureOrder.awaitTurn(ticket_);
  return shared_.capture.reserve(program.lastStage().shader->interface().capture, stream, verticesEach, primitives,
                                 counters());
}

void JobOutput::passTurn() {
  if (std::exchange(owesTurn_, false)) shared_.captureOrder.pass(ticket_);
}

void JobOutput::add(const QueuedDraw& draw, std::span<const PrimitiveBatch> streams, bool isLast) {
  const Program& program = *draw.program;
  for (uint32_t stream = 0; stream < streams.size(); ++stream)
    counters().primitivesGenerated[stream] += streams[stream].size();
  if (shared_.capture.isActive()) {
    const trace::Span span("capture");
    if (program.amplifies()) {
      captureInOrder(draw, streams, isLast);
    } else {
      reservedAhead_.write(capturedVertices(draw, streams[0]));
    }
  }
  if (program.lastParts.slotStream < streams.size()) rasterize(draw, streams[program.lastParts.slotStream]);
}

std::byte* JobOutput::takeRoomForRecords(const Program& program, uint32_t count) {
  std::byte* room = reservedAhead_.takeForRecords(count, program.vertex.stride);
  if (room != nullptr) counters().primitivesGenerated[0] += count / program.topology.verticesEach();
  return room;
}

void JobOutput::captureInOrder(const QueuedDraw& draw, std::span<const PrimitiveBatch> streams, bool isLast) {
  std::array<xfb::Reservation, kMaxStreams> reservations;
  for (uint32_t stream = 0; stream < streams.size(); ++stream) {
    const PrimitiveBatch& batch = streams[stream];
    if (!batch.indices.empty()) reservations[stream] = reserve(*draw.program, stream, batch.verticesEach, batch.size());
  }
  if (isLast) passTurn();
  for (uint32_t stream = 0; stream < streams.size(); ++stream)
    reservations[stream].write(capturedVertices(draw, streams[stream]));
}

void JobOutput::rasterize(const QueuedDraw& draw, const PrimitiveBatch& batch) {
  const auto& setup = draw.program->setup;
  if (!setup) return;
  const trace::Span span("set-up");
  counters()[Statistic::ClippingInvocations] += batch.size();
  counters()[Statistic::ClippingPrimitives] += batch.size();
  raster::Scene& scene = shared_.scene;
  raster::setUpBatch(*setup, batch,
                     {scene.bins(thread_.worker),
                      {ticket_ + shared_.firstJob, draw.sceneDraw},
                      draw.viewIndex,
                      thread_.stippleDistance});
  if (shared_.threads == 1 && scene.isFull(thread_.worker)) scene.flush();
}

}  // namespace weir::pipeline
