#include <chrono>

#include "icd/commands/command_buffer.hpp"
#include "icd/device/device.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/sync/query_pool.hpp"

namespace weir::icd {
namespace {

/// Completes as much of the collected draws as the pool's queries count.
queries::Counters settledCounters(const Replay& replay, const QueryPool& pool) {
  if (pool.countsOnlyGeometry()) {
    replay.executor.finishGeometry();
  } else {
    replay.executor.finish();
  }
  return replay.executor.counters();
}

void recordResultCopy(VkCommandBuffer commandBuffer, VkQueryPool handle, queries::QueryRange range,
                      AddressRange destination, VkDeviceSize stride, VkQueryResultFlags flags) {
  CommandBuffer::from(commandBuffer).record([=, pool = &QueryPool::from(handle)](Replay& replay) {
    if ((flags & VK_QUERY_RESULT_WAIT_BIT) != 0) replay.waitUntil([=] { return pool->areAvailable(range); });
    pool->copyResults(range, destination.data(), stride, flags);
  });
}

}  // namespace

void vkCmdBeginQueryIndexedEXT(VkCommandBuffer commandBuffer, VkQueryPool handle, uint32_t query,
                               VkQueryControlFlags /*flags*/, uint32_t stream) {
  CommandBuffer::from(commandBuffer).record([=, pool = &QueryPool::from(handle)](Replay& replay) {
    pool->begin(query, stream, settledCounters(replay, *pool));
    if (!pool->countsOnlyGeometry()) replay.executor.beginCountingFragments();
  });
}

void vkCmdEndQueryIndexedEXT(VkCommandBuffer commandBuffer, VkQueryPool handle, uint32_t query, uint32_t stream) {
  CommandBuffer::from(commandBuffer).record([=, pool = &QueryPool::from(handle)](Replay& replay) {
    pool->end({query, replay.viewCount}, stream, settledCounters(replay, *pool));
    if (!pool->countsOnlyGeometry()) replay.executor.endCountingFragments();
    replay.device.announceProgress();
  });
}

void vkCmdBeginQuery(VkCommandBuffer commandBuffer, VkQueryPool pool, uint32_t query, VkQueryControlFlags flags) {
  vkCmdBeginQueryIndexedEXT(commandBuffer, pool, query, flags, 0);
}

void vkCmdEndQuery(VkCommandBuffer commandBuffer, VkQueryPool pool, uint32_t query) {
  vkCmdEndQueryIndexedEXT(commandBuffer, pool, query, 0);
}

void vkCmdWriteTimestamp2(VkCommandBuffer commandBuffer, VkPipelineStageFlags2 /*stage*/, VkQueryPool handle,
                          uint32_t query) {
  CommandBuffer::from(commandBuffer).record([query, pool = &QueryPool::from(handle)](Replay& replay) {
    replay.executor.finish();
    const std::chrono::nanoseconds now = std::chrono::steady_clock::now().time_since_epoch();
    pool->writeTimestamp({query, replay.viewCount}, now.count());
    replay.device.announceProgress();
  });
}

void vkCmdWriteTimestamp(VkCommandBuffer commandBuffer, VkPipelineStageFlagBits stage, VkQueryPool pool,
                         uint32_t query) {
  vkCmdWriteTimestamp2(commandBuffer, stage, pool, query);
}

void vkCmdResetQueryPool(VkCommandBuffer commandBuffer, VkQueryPool handle, uint32_t first, uint32_t count) {
  CommandBuffer::from(commandBuffer).record([=, pool = &QueryPool::from(handle)](Replay& /*replay*/) {
    pool->reset({first, count});
  });
}

void vkCmdCopyQueryPoolResults(VkCommandBuffer commandBuffer, VkQueryPool pool, uint32_t first, uint32_t count,
                               VkBuffer buffer, VkDeviceSize offset, VkDeviceSize stride, VkQueryResultFlags flags) {
  recordResultCopy(commandBuffer, pool, {first, count}, rangeOf(buffer, offset), stride, flags);
}

void vkCmdCopyQueryPoolResultsToMemoryKHR(VkCommandBuffer commandBuffer, VkQueryPool pool, uint32_t first,
                                          uint32_t count, const VkStridedDeviceAddressRangeKHR* destination,
                                          VkAddressCommandFlagsKHR /*addressFlags*/, VkQueryResultFlags flags) {
  recordResultCopy(commandBuffer, pool, {first, count}, rangeOf(*destination), destination->stride, flags);
}

}  // namespace weir::icd
