#include "icd/device/queue.hpp"

#include <algorithm>

#include "base/cpu.hpp"
#include "base/error.hpp"
#include "base/log.hpp"
#include "base/sanitizers.hpp"
#include "base/trace.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/guard.hpp"
#include "icd/sync/fence.hpp"
#include "icd/sync/semaphore.hpp"

namespace weir::icd {
namespace {

/// The thread runs the compiler, and quickly compiled code has large frames.
constexpr size_t kStackBytes = size_t{16} << 20;

/// Only a timeline semaphore may be awaited before its signal has been submitted.
bool mayWaitForLaterSignal(const std::list<Batch>& batches) {
  std::vector<SemaphoreOperation> earlierSignals;
  const auto isCertain = [&earlierSignals](const SemaphoreOperation& wait) {
    return !wait.semaphore->isTimeline() || wait.semaphore->hasReached(wait.value) ||
           std::ranges::any_of(earlierSignals, [&wait](const SemaphoreOperation& signal) {
             return signal.semaphore == wait.semaphore && signal.value >= wait.value;
           });
  };
  for (const Batch& batch : batches) {
    if (!std::ranges::all_of(batch.waits, isCertain)) return true;
    earlierSignals.insert(earlierSignals.end(), batch.signals.begin(), batch.signals.end());
  }
  return false;
}

std::vector<SemaphoreOperation> operationsOf(std::span<const VkSemaphore> semaphores,
                                             std::span<const uint64_t> values) {
  std::vector<SemaphoreOperation> operations;
  operations.reserve(semaphores.size());
  for (size_t index = 0; index < semaphores.size(); ++index) {
    Semaphore& semaphore = Semaphore::from(semaphores[index]);
    operations.push_back({&semaphore, semaphore.isTimeline() ? values[index] : 0});
  }
  return operations;
}

std::vector<SemaphoreOperation> operationsOf(std::span<const VkSemaphoreSubmitInfo> infos) {
  std::vector<SemaphoreOperation> operations;
  operations.reserve(infos.size());
  for (const VkSemaphoreSubmitInfo& info : infos) operations.push_back({&Semaphore::from(info.semaphore), info.value});
  return operations;
}

Batch batchOf(const VkSubmitInfo& info) {
  const auto* chained = findInChain<VkTimelineSemaphoreSubmitInfo>(info.pNext);
  const VkTimelineSemaphoreSubmitInfo timeline = chained != nullptr ? *chained : VkTimelineSemaphoreSubmitInfo{};
  Batch batch{.waits = operationsOf({info.pWaitSemaphores, info.waitSemaphoreCount},
                                    {timeline.pWaitSemaphoreValues, timeline.waitSemaphoreValueCount}),
              .signals = operationsOf({info.pSignalSemaphores, info.signalSemaphoreCount},
                                      {timeline.pSignalSemaphoreValues, timeline.signalSemaphoreValueCount})};
  for (VkCommandBuffer handle : std::span(info.pCommandBuffers, info.commandBufferCount)) {
    batch.commandBuffers.push_back(&CommandBuffer::from(handle));
  }
  return batch;
}

Batch batchOf(const VkSubmitInfo2& info) {
  Batch batch{.waits = operationsOf({info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount}),
              .signals = operationsOf({info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount})};
  for (const VkCommandBufferSubmitInfo& each : std::span(info.pCommandBufferInfos, info.commandBufferInfoCount)) {
    batch.commandBuffers.push_back(&CommandBuffer::from(each.commandBuffer));
  }
  return batch;
}

template <typename Info>
VkResult submitAll(VkQueue queue, std::span<const Info> infos, VkFence fence) {
  std::list<Batch> batches;
  for (const Info& info : infos) batches.push_back(batchOf(info));
  return Queue::from(queue).submit(std::move(batches), Fence::fromOptional(fence));
}

}  // namespace

Queue::Queue(Device& device) : device_(device) {}

Queue::~Queue() {
  stopping_ = true;
  arrivals_.notify();
}

VkResult Queue::submit(std::list<Batch> batches, Fence* fence) {
  if (device_.isLost()) return VK_ERROR_DEVICE_LOST;
  if (batches.empty()) batches.emplace_back();
  batches.back().fence = fence;
  if (!thread_) thread_ = Thread::tryStart("weir-queue", kStackBytes, [this] { serve(); });
  if (!thread_ && mayWaitForLaterSignal(batches))
    throw Error(VK_ERROR_OUT_OF_HOST_MEMORY, "cannot start a queue's thread, which a wait before its signal needs");
  {
    const std::lock_guard lock(pendingMutex_);
    unfinished_ += batches.size();
    pending_.splice(pending_.end(), batches);
  }
  if (thread_) {
    arrivals_.notify();
  } else {
    const DefaultFloatingPointScope floatingPoint;
    runPending();
  }
  return VK_SUCCESS;
}

VkResult Queue::waitIdle() {
  return device_.waitUntil([this] { return isIdle(); });
}

void Queue::serve() {
  trace::nameThread("queue");
  while (!stopping_ && !device_.isLost()) {
    arrivals_.waitUntil([this] { return stopping_ || !isIdle(); });
    runPending();
  }
}

void Queue::runPending() noexcept {
  try {
    for (const Batch& batch : takePending()) run(batch);
  } catch (...) {
    // Its helpers must stop before anyone hears of the loss, and frees what they work on.
    executor_.reset();
    const VkResult error = resultOfCurrentException();
    if (error == VK_ERROR_OUT_OF_HOST_MEMORY) logLine("out of memory");
    if (!device_.isLost()) logLine("a queue could not run its commands, so the device is lost");
    device_.lose();
  }
}

std::list<Batch> Queue::takePending() {
  const std::lock_guard lock(pendingMutex_);
  return std::exchange(pending_, {});
}

void Queue::run(const Batch& batch) {
  if (device_.isLost()) throw Error(VK_ERROR_DEVICE_LOST);
  if (!executor_) executor_ = std::make_unique<pipeline::Executor>(device_.runtime());
  Replay replay{device_, *executor_};
  for (const SemaphoreOperation& wait : batch.waits) {
    replay.waitUntil([&wait] { return wait.semaphore->hasReached(wait.value); });
    wait.semaphore->consume();
  }
  if (batch.action) batch.action();
  if (!batch.commandBuffers.empty()) {
    trace::begin("submit", {}, trace::Track::Submits);
    for (const CommandBuffer* commandBuffer : batch.commandBuffers) commandBuffer->run(replay);
    replay.finish();
    trace::end(trace::Track::Submits);
  }
  trace::flush();
  tsan::release(&device_);
  for (const SemaphoreOperation& signal : batch.signals) signal.semaphore->signal(signal.value);
  if (batch.fence != nullptr) batch.fence->signal();
  --unfinished_;
  device_.announceProgress();
}

VkResult vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo* infos, VkFence fence) {
  return submitAll(queue, std::span(infos, count), fence);
}

VkResult vkQueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2* infos, VkFence fence) {
  return submitAll(queue, std::span(infos, count), fence);
}

VkResult vkQueueWaitIdle(VkQueue queue) { return Queue::from(queue).waitIdle(); }

}  // namespace weir::icd
