#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <vector>

#include "base/thread.hpp"
#include "icd/object.hpp"
#include "icd/sync/monitor.hpp"

namespace weir::pipeline {
class Executor;
}

namespace weir::icd {

class CommandBuffer;
class Device;
class Fence;
class Semaphore;

struct SemaphoreOperation {
  Semaphore* semaphore;
  uint64_t value;
};

struct Batch {
  std::vector<SemaphoreOperation> waits;
  std::vector<const CommandBuffer*> commandBuffers;
  std::vector<SemaphoreOperation> signals;
  Fence* fence = nullptr;
  std::function<void()> action;  ///< Runs first, if there is one.
};

/// Runs batches in order on a thread of its own, which starts with the first. While the system grants none,
/// they run on the thread that submits them.
class Queue : public Object<Queue, VkQueue> {
 public:
  explicit Queue(Device& device);
  ~Queue();

  /// Takes all of the batches, or none if it fails.
  VkResult submit(std::list<Batch> batches, Fence* fence);
  bool isIdle() const { return unfinished_ == 0; }
  VkResult waitIdle();

 private:
  void serve();
  /// A failure loses the device.
  void runPending() noexcept;
  std::list<Batch> takePending();
  void run(const Batch& batch);

  Device& device_;
  std::unique_ptr<pipeline::Executor> executor_;
  std::mutex pendingMutex_;
  std::list<Batch> pending_;
  std::atomic<size_t> unfinished_ = 0;
  std::atomic<bool> stopping_ = false;
  Monitor arrivals_;
  std::unique_ptr<Thread> thread_;  ///< Last, so that it stops first.
};

}  // namespace weir::icd
