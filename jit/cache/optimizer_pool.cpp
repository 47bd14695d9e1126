#include "jit/cache/optimizer_pool.hpp"

#include <algorithm>

#include "base/settings.hpp"
#include "base/trace.hpp"

namespace weir::jit {
namespace {

constexpr uint32_t kMaxThreads = 8;
constexpr size_t kStackBytes = size_t{16} << 20;

}  // namespace

OptimizerPool::~OptimizerPool() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  threads_.clear();
}

void OptimizerPool::add(RoutinePtr routine) {
  const std::lock_guard lock(mutex_);
  // Room first, so that a thread is never started and then dropped, and work() never allocates.
  threads_.reserve(kMaxThreads);
  inProgress_.reserve(inProgress_.size() + waiting_.size() + 1);
  waiting_.push_back(std::move(routine));
  if (waiting_.size() > idleThreads_ && threads_.size() < std::min(settings().threads, kMaxThreads)) {
    if (auto thread = Thread::tryStart("weir-optimizer", kStackBytes, [this] { serve(); }))
      threads_.push_back(std::move(thread));
  }
  changed_.notify_all();
}

void OptimizerPool::finish(const Routine& routine) {
  std::unique_lock lock(mutex_);
  const auto waiting = std::ranges::find(waiting_, &routine, &RoutinePtr::get);
  if (waiting != waiting_.end() && threads_.empty()) return work(lock, waiting);
  if (waiting != waiting_.end()) std::rotate(waiting_.begin(), waiting, waiting + 1);
  changed_.wait(lock, [&] {
    return std::ranges::count(inProgress_, &routine) == 0 &&
           std::ranges::count(waiting_, &routine, &RoutinePtr::get) == 0;
  });
}

void OptimizerPool::serve() {
  trace::nameThread("optimiser");
  for (std::unique_lock lock(mutex_);;) {
    ++idleThreads_;
    changed_.wait(lock, [this] { return stopping_ || !waiting_.empty(); });
    --idleThreads_;
    if (stopping_) return;
    work(lock, waiting_.begin());
  }
}

void OptimizerPool::work(std::unique_lock<std::mutex>& lock, const std::deque<RoutinePtr>::iterator& waiting) {
  const RoutinePtr routine = std::move(*waiting);
  waiting_.erase(waiting);
  inProgress_.push_back(routine.get());
  lock.unlock();
  optimize_(*routine);
  lock.lock();
  inProgress_.erase(std::ranges::find(inProgress_, routine.get()));
  changed_.notify_all();
}

}  // namespace weir::jit
