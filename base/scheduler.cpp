#include "base/scheduler.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <optional>

#include "base/assert.hpp"
#include "base/cpu.hpp"
#include "base/thread_pool.hpp"

namespace weir {

// The caller is one of the threads.
Scheduler::Scheduler(uint32_t threadCount)
    : threadCount_(threadCount), pool_(std::make_unique<ThreadPool>(threadCount - 1)) {}

Scheduler::~Scheduler() = default;

void Scheduler::runWorkers(uint32_t workerCount, FunctionRef<void(uint32_t)> body) {
  if (workerCount <= 1) {
    const DefaultFloatingPointScope floatingPoint;
    if (workerCount == 1) body(0);
    return;
  }
  if (const std::exception_ptr failure = ThreadPool::Team(*pool_, workerCount, body).join())
    std::rethrow_exception(failure);
}

void Scheduler::parallelFor(size_t count, FunctionRef<void(size_t, uint32_t)> body) {
  alignas(kCacheLineBytes) std::atomic<size_t> next = 0;
  runWorkers(static_cast<uint32_t>(std::min<size_t>(count, threadCount_)), [&](uint32_t worker) {
    for (size_t index = next++; index < count; index = next++) body(index, worker);
  });
}

struct Scheduler::Helpers::State {
  ThreadPool& pool;
  std::function<void(uint32_t)> body;
  std::optional<ThreadPool::Team> team;
};

Scheduler::Helpers::Helpers(Scheduler& scheduler, std::function<void(uint32_t)> body)
    : state_(new State{*scheduler.pool_, std::move(body)}) {}

Scheduler::Helpers::~Helpers() = default;

void Scheduler::Helpers::start(uint32_t workerCount) {
  WEIR_ASSERT(!state_->team);
  state_->team.emplace(state_->pool, workerCount, state_->body);
}

void Scheduler::Helpers::join() {
  if (!state_->team) return;
  const std::exception_ptr failure = state_->team->join();
  state_->team.reset();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace weir
