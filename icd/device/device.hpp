#pragma once

#include <mutex>
#include <string_view>
#include <vector>

#include "icd/device/queue.hpp"
#include "icd/object.hpp"
#include "icd/resources/block_views.hpp"
#include "icd/resources/compressed_images.hpp"
#include "icd/sync/monitor.hpp"
#include "jit/shader/shader_source.hpp"
#include "pipeline/runtime.hpp"

namespace weir::icd {

class Instance;

class Device : public Object<Device, VkDevice, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE> {
 public:
  Device(const Instance& instance, const VkDeviceCreateInfo& info, const Allocator& allocator);
  ~Device();

  const Allocator& allocator() const { return allocator_; }
  uint32_t apiVersion() const { return apiVersion_; }
  bool hasEnabled(std::string_view extension) const;
  jit::Robustness robustness() const { return robustness_; }
  pipeline::Runtime& runtime() { return runtime_; }
  std::span<const std::unique_ptr<Queue>> queues() const { return queues_; }
  BlockViews& blockViews() { return blockViews_; }
  CompressedImages& compressedImages() { return compressedImages_; }
  std::mutex& privateDataMutex() { return privateDataMutex_; }

  /// Call this after changing what a waiter may look at: a fence, a semaphore, an event, a query or a queue's progress.
  void announceProgress() { progress_.notify(); }
  /// Gives VK_SUCCESS once `isDone`, or else VK_TIMEOUT or VK_ERROR_DEVICE_LOST.
  VkResult waitUntil(FunctionRef<bool()> isDone, uint64_t timeoutNanoseconds = UINT64_MAX);

  bool isLost() const { return lost_; }
  /// Ends every wait, and drops all work that has not started.
  void lose();

 private:
  Allocator allocator_;
  uint32_t apiVersion_;
  std::vector<std::string_view> extensions_;
  jit::Robustness robustness_;
  BlockViews blockViews_;
  CompressedImages compressedImages_;
  std::mutex privateDataMutex_;
  std::atomic<bool> lost_ = false;
  Monitor progress_;
  pipeline::Runtime runtime_;
  std::vector<std::unique_ptr<Queue>> queues_;  ///< Last, so that their threads stop first.
};

}  // namespace weir::icd
