#include "base/scheduler.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <optional>

#include "base/cpu.hpp"
#include "base/trace.hpp"

namespace weir {

struct Scheduler::Threads {
  explicit Threads(uint32_t count) : arena(static_cast<int>(count)) {
    // oneTBB stops at one thread a core. The limit is the whole process's, so it is only ever raised.
    constexpr auto kLimit = tbb::global_control::max_allowed_parallelism;
    if (count > tbb::global_control::active_value(kLimit)) oversubscription.emplace(kLimit, count);
  }

  std::optional<tbb::global_control> oversubscription;
  tbb::task_arena arena;
};

Scheduler::Scheduler(uint32_t threadCount)
    : threadCount_(threadCount), threads_(std::make_unique<Threads>(threadCount)) {}

Scheduler::~Scheduler() = default;

void Scheduler::runWorkers(uint32_t workerCount, FunctionRef<void(uint32_t)> body) {
  const auto work = [body](uint32_t worker) {
    const DefaultFloatingPointScope floatingPoint;
    body(worker);
  };
  if (workerCount <= 1) {
    if (workerCount == 1) work(0);
    return;
  }
  threads_->arena.execute([&] {
    // Isolated, or a waiting caller could pick up an outer worker that waits for the caller in turn.
    tbb::this_task_arena::isolate([&] {
      tbb::task_group group;
      for (uint32_t worker = 1; worker < workerCount; ++worker) {
        group.run([&work, worker] {
          trace::nameThread("worker");
          work(worker);
        });
      }
      group.run_and_wait([&work] { work(0); });
    });
  });
}

struct Scheduler::Helpers::Group {
  void work(uint32_t worker) const {
    const DefaultFloatingPointScope floatingPoint;
    trace::nameThread("worker");
    body(worker);
  }

  tbb::task_arena& arena;
  tbb::task_group tasks;
  std::function<void(uint32_t)> body;
};

Scheduler::Helpers::Helpers(Scheduler& scheduler) : group_(new Group{scheduler.threads_->arena}) {}

Scheduler::Helpers::~Helpers() {
  if (!group_->body) return;
  // Their owner has failed already, so another failure adds nothing.
  try {
    group_->arena.execute([this] { group_->tasks.wait(); });
  } catch (...) {  // NOLINT(bugprone-empty-catch)
  }
}

void Scheduler::Helpers::start(uint32_t workerCount, std::function<void(uint32_t)> body) {
  group_->body = std::move(body);
  group_->arena.execute([&] {
    for (uint32_t worker = 1; worker < workerCount; ++worker)
      group_->tasks.run([this, worker] { group_->work(worker); });
  });
}

void Scheduler::Helpers::join() {
  group_->arena.execute([this] { group_->tasks.run_and_wait([this] { group_->work(0); }); });
  group_->body = nullptr;
}

void Scheduler::parallelFor(size_t count, FunctionRef<void(size_t, uint32_t)> body) {
  std::atomic<size_t> next = 0;
  runWorkers(static_cast<uint32_t>(std::min<size_t>(count, threadCount_)), [&](uint32_t worker) {
    for (size_t index = next++; index < count; index = next++) body(index, worker);
  });
}

}  // namespace weir
