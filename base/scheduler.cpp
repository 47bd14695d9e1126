#include "base/scheduler.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <optional>

#include "base/cpu.hpp"
#include "base/headroom.hpp"
#include "base/sanitizers.hpp"
#include "base/trace.hpp"

namespace weir {
namespace {

/// A thread's stack, and oneTBB's own blocks.
constexpr size_t kBytesForThread = size_t{8} << 20;

/// One parallel run of a body. It keeps the bodies' exceptions from oneTBB.
class Team {
 public:
  explicit Team(FunctionRef<void(uint32_t)> body) : body_(body) {}

  void startHelpers(uint32_t workerCount) {
    tsan::release(&start_);
    for (uint32_t worker = 1; worker < workerCount; ++worker) tasks_.run([this, worker] { work(worker); });
  }

  void wait() {
    tasks_.wait();
    tsan::acquire(&failure_);
  }

  std::exception_ptr join() {
    work(0);
    wait();
    return failure_;
  }

 private:
  void work(uint32_t worker) noexcept {
    const tsan::Unobserved unobserved;
    const DefaultFloatingPointScope floatingPoint;
    tsan::acquire(&start_);
    try {
      if (worker != 0) trace::nameThread("worker");
      body_(worker);
    } catch (...) {
      if (!hasFailed_.exchange(true)) failure_ = std::current_exception();
    }
    tsan::release(&failure_);
  }

  FunctionRef<void(uint32_t)> body_;
  char start_ = 0;
  std::atomic<bool> hasFailed_ = false;
  std::exception_ptr failure_;
  tbb::task_group tasks_;
};

}  // namespace

struct Scheduler::Threads {
  explicit Threads(uint32_t count) : arena(static_cast<int>(count)) {
    // oneTBB stops at one thread a core. The limit is the whole process's, so it is only ever raised. Each
    // scheduler holds it for itself, since the one that raised it may go first.
    constexpr auto kLimit = tbb::global_control::max_allowed_parallelism;
    const bool exceedsCores = count > static_cast<uint32_t>(tbb::info::default_concurrency());
    if (exceedsCores && count >= tbb::global_control::active_value(kLimit)) oversubscription.emplace(kLimit, count);
  }

  /// oneTBB may hand the call to another thread, if the arena is full.
  void execute(FunctionRef<void()> body) {
    // It starts its threads on first use, and ends the process if it cannot.
    std::optional<Headroom> headroom;
    if (!hasStarted) headroom.emplace(kBytesForThread * arena.max_concurrency());
    tsan::release(&body);
    arena.execute([&body] {
      const tsan::Unobserved unobserved;
      tsan::acquire(&body);
      body();
      tsan::release(&body);
    });
    tsan::acquire(&body);
    if (headroom) hasStarted = true;
  }

  std::optional<tbb::global_control> oversubscription;
  tbb::task_arena arena;
  std::atomic<bool> hasStarted = false;
};

Scheduler::Scheduler(uint32_t threadCount) : threadCount_(threadCount) {
  const Headroom headroom(kBytesForThread);
  threads_ = std::make_unique<Threads>(threadCount);
}

Scheduler::~Scheduler() = default;

void Scheduler::runWorkers(uint32_t workerCount, FunctionRef<void(uint32_t)> body) {
  if (workerCount <= 1) {
    const DefaultFloatingPointScope floatingPoint;
    if (workerCount == 1) body(0);
    return;
  }
  std::exception_ptr failure;
  threads_->execute([&] {
    // Isolated, or a waiting caller could pick up an outer worker that waits for the caller in turn.
    tbb::this_task_arena::isolate([&] {
      Team team(body);
      team.startHelpers(workerCount);
      failure = team.join();
    });
  });
  if (failure) std::rethrow_exception(failure);
}

void Scheduler::parallelFor(size_t count, FunctionRef<void(size_t, uint32_t)> body) {
  std::atomic<size_t> next = 0;
  runWorkers(static_cast<uint32_t>(std::min<size_t>(count, threadCount_)), [&](uint32_t worker) {
    for (size_t index = next++; index < count; index = next++) body(index, worker);
  });
}

struct Scheduler::Helpers::State {
  Threads& threads;
  std::function<void(uint32_t)> body;
  std::optional<Team> team;
};

Scheduler::Helpers::Helpers(Scheduler& scheduler, std::function<void(uint32_t)> body)
    : state_(new State{*scheduler.threads_, std::move(body)}) {}

Scheduler::Helpers::~Helpers() {
  if (state_->team) state_->threads.execute([this] { state_->team->wait(); });
}

void Scheduler::Helpers::start(uint32_t workerCount) {
  state_->threads.execute([&] { state_->team.emplace(state_->body).startHelpers(workerCount); });
}

void Scheduler::Helpers::join() {
  std::exception_ptr failure;
  if (state_->team) state_->threads.execute([&] { failure = state_->team->join(); });
  state_->team.reset();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace weir
