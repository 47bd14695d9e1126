#include "base/thread_pool.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "base/assert.hpp"
#include "base/log.hpp"
#include "base/trace.hpp"

namespace weir {
namespace {

/// The threads run the compiler too.
constexpr size_t kStackBytes = size_t{8} << 20;
/// What a pool gives back when it meets the system's limit, for the queues, the optimiser and the host.
constexpr uint32_t kThreadsForOthers = 3;
/// Each thread that finds more work than it can take wakes this many, which spreads the cost of waking.
constexpr uint32_t kWakeFanOut = 2;

}  // namespace

uint32_t ThreadPool::Slot::claim() {
  uint32_t before = unclaimed;
  while (before != 0 && !unclaimed.compare_exchange_weak(before, before - 1)) spinPause();
  return before;
}

ThreadPool::Team::Team(ThreadPool& pool, uint32_t workerCount, FunctionRef<void(uint32_t)> body)
    : pool_(pool), workerCount_(workerCount), body_(body) {
  WEIR_ASSERT(workerCount > 0);
  if (!pool.hasStarted_) pool.startThreads();
  slot_ = &pool.takeSlot();
  slot_->team = this;
  slot_->unfinished.store(workerCount - 1, std::memory_order_relaxed);
  slot_->unclaimed = workerCount - 1;
  pool.idleThreads_.wake(std::min(workerCount - 1, kWakeFanOut));
}

ThreadPool::Team::~Team() {
  if (slot_ != nullptr) awaitHelpers(slot_->unclaimed.exchange(0));
}

std::exception_ptr ThreadPool::Team::join() {
  WEIR_ASSERT(slot_ != nullptr);
  const DefaultFloatingPointScope floatingPoint;
  work(0);
  uint32_t ownShare = 0;
  for (uint32_t unclaimed = slot_->claim(); unclaimed != 0; unclaimed = slot_->claim()) {
    work(workerCount_ - unclaimed);
    ++ownShare;
  }
  awaitHelpers(ownShare);
  return failure_;
}

void ThreadPool::Team::work(uint32_t worker) noexcept {
  try {
    body_(worker);
  } catch (...) {
    if (!hasFailed_.exchange(true)) failure_ = std::current_exception();
  }
}

void ThreadPool::Team::awaitHelpers(uint32_t ownShare) {
  Slot& slot = *std::exchange(slot_, nullptr);
  if (ownShare != 0) slot.unfinished -= ownShare;
  pool_.owners_.waitUntil([&slot] { return slot.unfinished == 0; });
  slot.isTaken.store(false, std::memory_order_release);
}

ThreadPool::ThreadPool(uint32_t threadCount) : threadLimit_(threadCount) {
  sched_getaffinity(0, sizeof affinity_, &affinity_);
  threads_.reserve(threadCount);
}

ThreadPool::~ThreadPool() { stopThreadsFrom(0); }

ThreadPool::Slot& ThreadPool::takeSlot() {
  for (Slot* slot = &firstSlot_; slot != nullptr; slot = slot->next) {
    if (!slot->isTaken.exchange(true, std::memory_order_acquire)) return *slot;
  }
  const std::lock_guard lock(growthMutex_);
  Slot& last = moreSlots_.empty() ? firstSlot_ : *moreSlots_.back();
  Slot& added = *moreSlots_.emplace_back(std::make_unique<Slot>());
  added.isTaken = true;
  last.next = &added;
  return added;
}

ThreadPool::Slot* ThreadPool::findOffer() {
  Slot* slot = &firstSlot_;
  while (slot != nullptr && slot->unclaimed == 0) slot = slot->next;
  return slot;
}

void ThreadPool::startThreads() {
  const std::lock_guard lock(growthMutex_);
  for (auto index = static_cast<uint32_t>(threads_.size()); index < threadLimit_; ++index) {
    if (auto thread = Thread::tryStart("weir-worker", kStackBytes, [this, index] { serve(index); })) {
      threads_.push_back(std::move(thread));
      continue;
    }
    // No team has made an offer yet, so the threads leave at once.
    stopThreadsFrom(index - std::min(index, kThreadsForOthers));
    static std::atomic<bool> hasWarned = false;
    if (!hasWarned.exchange(true))
      logLine("the system grants no more threads; going on with " + std::to_string(threads_.size() + 1));
  }
  hasStarted_ = true;
}

void ThreadPool::stopThreadsFrom(uint32_t first) {
  threadLimit_ = first;
  idleThreads_.wakeAll();
  threads_.resize(first);
}

void ThreadPool::serve(uint32_t index) {
  // The thread that happened to start the pool may be pinned to one CPU. An empty mask is refused, and changes nothing.
  sched_setaffinity(0, sizeof affinity_, &affinity_);
  for (;;) {
    Slot* slot = nullptr;
    idleThreads_.waitUntil([&] { return index >= threadLimit_ || (slot = findOffer()) != nullptr; });
    if (slot == nullptr) return;
    const uint32_t unclaimed = slot->claim();
    if (unclaimed == 0) continue;
    idleThreads_.wake(std::min(unclaimed - 1, kWakeFanOut));
    trace::nameThread("worker");
    slot->team->work(slot->team->workerCount_ - unclaimed);
    if (--slot->unfinished == 0) owners_.wakeAll();
  }
}

}  // namespace weir
