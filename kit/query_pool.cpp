#include "kit/query_pool.hpp"

#include <bit>

namespace weir::kit {

QueryPool::QueryPool(const Device& device, VkQueryType type, uint32_t count, VkQueryPipelineStatisticFlags statistics)
    : device_(device),
      count_(count),
      pool_(create(device, vkCreateQueryPool, vkDestroyQueryPool,
                   {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                    .queryType = type,
                    .queryCount = count,
                    .pipelineStatistics = statistics})) {
  if (type == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT) valuesPerQuery_ = 2;
  if (type == VK_QUERY_TYPE_PIPELINE_STATISTICS) valuesPerQuery_ = std::popcount(statistics);
  reset();
}

std::vector<uint64_t> QueryPool::results(uint32_t query) const {
  std::vector<uint64_t> values(valuesPerQuery_);
  const size_t size = values.size() * sizeof(uint64_t);
  check(vkGetQueryPoolResults(device_, pool_, query, 1, size, values.data(), size,
                              VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT),
        "vkGetQueryPoolResults");
  return values;
}

}  // namespace weir::kit
