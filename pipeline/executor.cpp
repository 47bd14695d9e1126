#include "pipeline/executor.hpp"

#include <unordered_map>

#include "base/settings.hpp"
#include "base/trace.hpp"
#include "pipeline/compute.hpp"
#include "pipeline/job_runner.hpp"

namespace weir::pipeline {
namespace {

// These bound the memory that waiting draws take.
constexpr size_t kMostQueuedDraws = 2048;
constexpr size_t kMostDrawsInScene = 65536;
constexpr size_t kMostPrograms = 2048;

}  // namespace

struct Executor::Stages {
  explicit Stages(Runtime& deviceRuntime)
      : runtime(deviceRuntime), scene(runtime.scheduler(), runtime.routines()), compute(runtime) {
    for (uint32_t worker = 0; worker < runtime.scheduler().threadCount(); ++worker) {
      runners.push_back(std::make_unique<JobRunner>(runtime.routines(), worker));
    }
  }

  const Program& programFor(const GraphicsState& state) {
    if (&state == lastState) return *lastProgram;
    // Padding may make equal states look different, which only costs a second Program.
    std::unique_ptr<Program>& program = programs[Hash().withBytes(std::as_bytes(std::span(&state, 1)))];
    if (!program) {
      program = std::make_unique<Program>(runtime, state, scene.formats());
      if (program->fragments) program->setup.emplace(state.raster, scene.target(), program->fragments->inputs);
    }
    lastState = &state;
    lastProgram = program.get();
    return *program;
  }

  bool canShareQueue(const Program& program) const {
    if (filling->isEmpty() || filling->back().program == &program) return filling->size() < kMostQueuedDraws;
    return !capture.isActive() && program.needsOneThread == filling->back().program->needsOneThread &&
           filling->size() < kMostQueuedDraws;
  }

  /// Sets the other threads to work on the collected draws, so that this one can collect more meanwhile.
  void startQueue() {
    finishQueue();
    if (filling->isEmpty()) return;
    std::swap(filling, running);
    const auto threads = static_cast<uint32_t>(
        running->back().program->needsOneThread ? 1 : std::min<uint64_t>(running->estimatedJobs(), runners.size()));
    run.emplace(scene, capture, jobsInScene, threads);
    if (threads > 1) helpers.start(threads);
  }

  void finishQueue() {
    if (!run) return;
    helpers.join();
    for (;;) {
      if (run->mustStop.exchange(false)) scene.flush();
      if (running->isUsedUp()) break;
      runtime.scheduler().runWorkers(run->threads, [this](uint32_t worker) { runJobs(worker); });
    }
    jobsInScene += running->jobsTaken();
    running->clear();
    run.reset();
  }

  void runQueue() {
    startQueue();
    finishQueue();
  }

  void runJobs(uint32_t worker) {
    try {
      runners[worker]->runJobs(*running, *run);
    } catch (...) {
      // Other jobs may be waiting for this one's turn to pass.
      run->mustStop = true;
      run->captureOrder.abandon(std::current_exception());
      throw;
    }
  }

  /// Once the scene is flushed.
  void forgetDraws() {
    scene.forgetDraws();
    programs.clear();
    lastState = nullptr;
    drawsInScene = jobsInScene = 0;
  }

  Runtime& runtime;
  raster::Scene scene;
  ComputeRunner compute;
  xfb::Capture capture;
  std::unique_ptr<DrawQueue> filling = std::make_unique<DrawQueue>();
  std::unique_ptr<DrawQueue> running = std::make_unique<DrawQueue>();
  std::optional<SharedOutputs> run;  ///< Set while `running` has draws.
  std::vector<std::unique_ptr<JobRunner>> runners;
  std::unordered_map<Hash, std::unique_ptr<Program>, Hash::Bucket> programs;
  // The replaying thread writes these while others read the rest.
  alignas(64) const GraphicsState* lastState = nullptr;
  const Program* lastProgram = nullptr;
  uint32_t drawsInScene = 0;
  uint32_t jobsInScene = 0;
  uint32_t fragmentQueries = 0;
  bool explainsCaptures = settings().explainsCaptures;
  /// Last, so that they stop first.
  Scheduler::Helpers helpers{runtime.scheduler(), [this](uint32_t worker) { runJobs(worker); }};
};

Executor::Executor(Runtime& runtime) : stages_(std::make_unique<Stages>(runtime)) {}

Executor::~Executor() = default;

void Executor::beginRendering(const raster::RenderTarget& target) { stages_->scene.begin(target); }

void Executor::draw(const DrawBindings& bindings, const DrawRange& range) {
  if (range.count == 0 || range.instanceCount == 0 || bindings.state->shader(jit::Stage::Vertex) == nullptr) return;
  Stages& stages = *stages_;
  if (stages.drawsInScene >= kMostDrawsInScene || stages.programs.size() >= kMostPrograms) {
    finish();
    stages.forgetDraws();
  }
  const Program& program = stages.programFor(*bindings.state);
  if (!stages.canShareQueue(program)) stages.startQueue();

  QueuedDraw draw{.program = &program,
                  .vertexBuffers = bindings.vertexBuffers,
                  .resources = bindings.resources,
                  .indexBytes = bindings.indexBytes,
                  .range = range};
  if (bindings.indexBytes != 0) {
    const AddressRange rest =
        bindings.indices.subspan(std::min(size_t{range.first} * bindings.indexBytes, bindings.indices.size()));
    draw.indices = rest.data();
    draw.readableIndices =
        static_cast<uint32_t>(std::min<size_t>(rest.size() >> std::countr_zero(bindings.indexBytes), range.count));
    if (draw.readableIndices < range.count && settings().checksAccesses) {
      jit::logBadAccess(*program.vertex.shader, jit::BadAccess::Index, 0, int64_t{range.first} + draw.readableIndices);
    }
  }
  if (program.fragments && program.setup) {
    draw.sceneDraw =
        stages.scene.addDraw({&*program.fragments, &*program.setup, bindings.resources, stages.fragmentQueries != 0});
    ++stages.drawsInScene;
  }
  for (const uint32_t view : SetBits(std::max(stages.scene.target().viewMask, 1U))) {
    draw.viewIndex = view;
    stages.filling->push(draw);
  }
  if (stages.explainsCaptures) stages.capture.explainDraw(program.lastStage().shader->interface().capture);
  if (trace::isEnabled()) {
    // By itself, so that the timeline can tell it from its neighbours.
    const trace::Span span("draw", std::to_string(range.count) + " vertices, " + std::to_string(range.instanceCount) +
                                       " instances; " + program.vertex.shader->describe());
    stages.runQueue();
  }
}

void Executor::clearAttachment(const VkClearAttachment& attachment, const VkClearRect& rect) {
  finish();
  stages_->scene.clear(attachment, rect);
}

void Executor::endRendering() {
  finishGeometry();
  stages_->scene.end();
  stages_->forgetDraws();
}

void Executor::beginCapture(const xfb::Bindings& bindings, const xfb::CounterAddresses& counters) {
  finishGeometry();
  stages_->capture.begin(bindings, counters);
}

void Executor::endCapture(const xfb::CounterAddresses& counters) {
  finishGeometry();
  stages_->capture.end(counters);
}

void Executor::dispatch(const Dispatch& dispatch) { stages_->compute.run(dispatch); }

void Executor::finishGeometry() { stages_->runQueue(); }

void Executor::finish() {
  finishGeometry();
  stages_->scene.flush();
}

void Executor::beginCountingFragments() { ++stages_->fragmentQueries; }

void Executor::endCountingFragments() { --stages_->fragmentQueries; }

queries::Counters Executor::counters() const {
  queries::Counters total;
  for (const auto& runner : stages_->runners) total += runner->counters();
  const raster::FragmentCounts fragments = stages_->scene.counts();
  total.samplesPassed = fragments.samplesPassed;
  total[queries::Statistic::FragmentInvocations] = fragments.invocations;
  total[queries::Statistic::ComputeInvocations] = stages_->compute.invocations();
  return total;
}

}  // namespace weir::pipeline
