#pragma once

#include <vulkan/vulkan_core.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "queries/counters.hpp"

namespace weir::queries {

struct QueryRange {
  uint32_t first = 0;
  uint32_t count = 1;
};

/// The results of a pool's queries. A queue writes them while any thread reads those that are available.
class Pool {
 public:
  Pool(VkQueryType type, VkQueryPipelineStatisticFlags statistics, uint32_t queryCount);

  /// Whether the counts are complete before rasterization.
  bool countsOnlyGeometry() const;

  void begin(uint32_t query, uint32_t stream, const Counters& counters);
  /// Under multiview a query has a slot for each view. The first gets the whole result, and the others zero.
  void end(QueryRange views, uint32_t stream, const Counters& counters);
  void writeTimestamp(QueryRange views, uint64_t nanoseconds);
  void reset(QueryRange queries);

  bool areAvailable(QueryRange queries) const;
  /// Writes results as vkGetQueryPoolResults does, but never waits. False if some were not available.
  bool copyResults(QueryRange queries, std::byte* destination, size_t stride, VkQueryResultFlags flags) const;

 private:
  using Values = std::array<uint64_t, kStatisticCount>;
  Values select(const Counters& counters, uint32_t stream) const;
  void publish(QueryRange views, const Values& result);
  bool copyResult(uint32_t query, std::byte* destination, VkQueryResultFlags flags) const;

  VkQueryType type_;
  VkQueryPipelineStatisticFlags statistics_;
  size_t valuesPerQuery_;
  std::vector<uint64_t> values_;  ///< While a query is active, the counters at its beginning.
  std::vector<std::atomic<bool>> available_;
};

}  // namespace weir::queries
