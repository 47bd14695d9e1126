#pragma once

#include "base/sequencer.hpp"
#include "pipeline/draw_queue.hpp"
#include "queries/counters.hpp"
#include "raster/primitive_setup.hpp"
#include "raster/scene.hpp"
#include "xfb/capture.hpp"

namespace weir::pipeline {

using raster::PrimitiveBatch;

/// What the threads that run one queue of draws share.
struct SharedOutputs {
  SharedOutputs(raster::Scene& target, xfb::Capture& captureState, uint32_t earlierJobs, uint32_t threadCount)
      : scene(target), capture(captureState), firstJob(earlierJobs), threads(threadCount) {}

  raster::Scene& scene;
  xfb::Capture& capture;
  uint32_t firstJob;  ///< How many jobs of earlier queues the scene has seen.
  uint32_t threads;
  std::atomic<bool> mustStop = false;  ///< The scene is full, or a job has failed.
  alignas(64) Sequencer captureOrder{};
};

/// What a thread keeps from job to job.
struct ThreadOutputs {
  uint32_t worker = 0;
  queries::Counters counters;
  double stippleDistance = 0;
};

/// Takes one job's finished primitives to capture and to the scene. Room in the capture buffers is handed out in the
/// order of the jobs, but filled by all of them at once.
class JobOutput {
 public:
  JobOutput(SharedOutputs& shared, ThreadOutputs& thread, const Job& job);

  JobOutput(const JobOutput&) = delete;
  JobOutput& operator=(const JobOutput&) = delete;

  queries::Counters& counters() { return thread_.counters; }

  /// `streams` are the batches of streams 0, 1, ... After the job's last, other jobs need not wait for this one.
  void add(const QueuedDraw& draw, std::span<const PrimitiveBatch> streams, bool isLast);

  /// For a draw that only captures, and keeps its vertices' order: where the vertex shader can write that many records
  /// instead of adding them, or null if they need copying.
  std::byte* takeRoomForRecords(const Program& program, uint32_t count);

  /// Lets later jobs reserve room. Every job ends with it.
  void passTurn();

 private:
  xfb::Reservation reserve(const Program& program, uint32_t stream, uint32_t verticesEach, uint64_t primitives);
  void captureInOrder(const QueuedDraw& draw, std::span<const PrimitiveBatch> streams, bool isLast);
  void rasterize(const QueuedDraw& draw, const PrimitiveBatch& batch);

  SharedOutputs& shared_;
  ThreadOutputs& thread_;
  uint32_t ticket_;
  bool owesTurn_;
  xfb::Reservation reservedAhead_;
};

}  // namespace weir::pipeline
