#pragma once

#include <atomic>

#include "icd/object.hpp"

namespace weir::icd {

class Fence : public Object<Fence, VkFence> {
 public:
  explicit Fence(const VkFenceCreateInfo& info) : signaled_((info.flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0) {}

  bool isSignaled() const { return signaled_; }
  void signal() { signaled_ = true; }
  void reset() { signaled_ = false; }

 private:
  std::atomic<bool> signaled_;
};

}  // namespace weir::icd
