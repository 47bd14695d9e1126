#pragma once

#include <gtest/gtest.h>
#include <vulkan/vulkan.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>

namespace weir::test {

/// Allocation callbacks that keep track of what is live, and can be told to fail.
class TrackingAllocator {
 public:
  const VkAllocationCallbacks* callbacks() const { return &callbacks_; }
  /// Grants that many more allocations, and no others.
  void refuseAfter(int64_t allocations) { grantsLeft_ = allocations; }
  size_t live() {
    const std::lock_guard lock(mutex_);
    return sizes_.size();
  }

 private:
  static void* allocate(void* user, size_t size, size_t alignment, VkSystemAllocationScope /*scope*/) {
    auto& self = *static_cast<TrackingAllocator*>(user);
    if (self.grantsLeft_-- <= 0) return nullptr;
    void* memory = std::aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
    const std::lock_guard lock(self.mutex_);
    self.sizes_[memory] = size;
    return memory;
  }

  static void* reallocate(void* user, void* original, size_t size, size_t alignment, VkSystemAllocationScope scope) {
    auto& self = *static_cast<TrackingAllocator*>(user);
    void* memory = size == 0 ? nullptr : allocate(user, size, alignment, scope);
    if (memory == nullptr && size != 0) return nullptr;
    if (memory != nullptr && original != nullptr) {
      const std::lock_guard lock(self.mutex_);
      std::memcpy(memory, original, std::min(size, self.sizes_[original]));
    }
    release(user, original);
    return memory;
  }

  static void release(void* user, void* memory) {
    if (memory == nullptr) return;
    auto& self = *static_cast<TrackingAllocator*>(user);
    const std::lock_guard lock(self.mutex_);
    EXPECT_EQ(self.sizes_.erase(memory), 1U) << "freed memory that did not come from these callbacks";
    std::free(memory);
  }

  VkAllocationCallbacks callbacks_{this, allocate, reallocate, release};
  std::atomic<int64_t> grantsLeft_ = INT64_MAX;
  std::mutex mutex_;
  std::map<void*, size_t> sizes_;
};

}  // namespace weir::test
