#pragma once

#include <pthread.h>

#include <atomic>
#include <functional>
#include <list>
#include <mutex>
#include <optional>
#include <vector>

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

/// Runs batches in order on a thread of its own, which starts with the first.
class Queue : public Object<Queue, VkQueue> {
 public:
  explicit Queue(Device& device) : device_(device) {}
  ~Queue();

  /// Takes all of the batches, or none if it fails.
  VkResult submit(std::list<Batch> batches, Fence* fence);
  bool isIdle() const { return unfinished_ == 0; }
  VkResult waitIdle();

 private:
  void startThread();
  void serve();
  std::list<Batch> takePending();
  void run(const Batch& batch, pipeline::Executor& executor);

  Device& device_;
  std::optional<pthread_t> thread_;
  std::mutex pendingMutex_;
  std::list<Batch> pending_;
  std::atomic<size_t> unfinished_ = 0;
  std::atomic<bool> stopping_ = false;
  Monitor arrivals_;
};

}  // namespace weir::icd
