#pragma once

#include <vector>

#include "kit/device.hpp"

namespace weir::kit {

/// A pool whose queries start out reset.
class QueryPool {
 public:
  QueryPool(const Device& device, VkQueryType type, uint32_t count = 1, VkQueryPipelineStatisticFlags statistics = 0);

  operator VkQueryPool() const { return pool_; }
  /// Resets every query, from the host.
  void reset() const { vkResetQueryPool(device_, pool_, 0, count_); }
  /// Waits for one query and returns its values: for a stream query, primitives written and needed.
  std::vector<uint64_t> results(uint32_t query = 0) const;

 private:
  VkDevice device_;
  uint32_t count_;
  uint32_t valuesPerQuery_ = 1;
  Owned<VkQueryPool> pool_;
};

}  // namespace weir::kit
