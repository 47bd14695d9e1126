// Barriers and events. Only draws are ever in flight, so a dependency is met by completing them.

#include "icd/commands/command_buffer.hpp"
#include "icd/sync/event.hpp"

namespace weir::icd {
namespace {

constexpr VkPipelineStageFlags2 kStagesBeforeRasterization =
    VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT | VK_PIPELINE_STAGE_2_HOST_BIT |
    VK_PIPELINE_STAGE_2_CONDITIONAL_RENDERING_BIT_EXT | VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT |
    VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT | VK_PIPELINE_STAGE_2_INDEX_INPUT_BIT |
    VK_PIPELINE_STAGE_2_VERTEX_ATTRIBUTE_INPUT_BIT | VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT |
    VK_PIPELINE_STAGE_2_TESSELLATION_CONTROL_SHADER_BIT | VK_PIPELINE_STAGE_2_TESSELLATION_EVALUATION_SHADER_BIT |
    VK_PIPELINE_STAGE_2_GEOMETRY_SHADER_BIT | VK_PIPELINE_STAGE_2_PRE_RASTERIZATION_SHADERS_BIT |
    VK_PIPELINE_STAGE_2_TRANSFORM_FEEDBACK_BIT_EXT;

template <typename Barrier>
VkPipelineStageFlags2 sourceStagesOf(const Barrier* barriers, uint32_t count) {
  VkPipelineStageFlags2 stages = 0;
  for (const Barrier& barrier : std::span(barriers, count)) stages |= barrier.srcStageMask;
  return stages;
}

VkPipelineStageFlags2 sourceStagesOf(const VkDependencyInfo& info) {
  const auto* ranges = findInChain<VkMemoryRangeBarriersInfoKHR>(info.pNext);
  return sourceStagesOf(info.pMemoryBarriers, info.memoryBarrierCount) |
         sourceStagesOf(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount) |
         sourceStagesOf(info.pImageMemoryBarriers, info.imageMemoryBarrierCount) |
         (ranges != nullptr ? sourceStagesOf(ranges->pMemoryRangeBarriers, ranges->memoryRangeBarrierCount) : 0);
}

void recordBarrier(CommandBuffer& commands, VkPipelineStageFlags2 sourceStages) {
  commands.record([geometrySuffices = (sourceStages & ~kStagesBeforeRasterization) == 0](Replay& replay) {
    if (replay.isRendering && geometrySuffices) {
      replay.finishGeometry();
    } else {
      replay.finish();
    }
  });
}

}  // namespace

void vkCmdPipelineBarrier(VkCommandBuffer commandBuffer, VkPipelineStageFlags sourceStages, VkPipelineStageFlags,
                          VkDependencyFlags, uint32_t, const VkMemoryBarrier*, uint32_t, const VkBufferMemoryBarrier*,
                          uint32_t, const VkImageMemoryBarrier*) {
  recordBarrier(CommandBuffer::from(commandBuffer), sourceStages);
}

void vkCmdPipelineBarrier2(VkCommandBuffer commandBuffer, const VkDependencyInfo* info) {
  recordBarrier(CommandBuffer::from(commandBuffer), sourceStagesOf(*info));
}

void vkCmdSetEvent2(VkCommandBuffer commandBuffer, VkEvent handle, const VkDependencyInfo* /*info*/) {
  CommandBuffer::from(commandBuffer).record([event = &Event::from(handle)](Replay& replay) {
    replay.finish();
    event->set();
  });
}

void vkCmdSetEvent(VkCommandBuffer commandBuffer, VkEvent event, VkPipelineStageFlags /*stages*/) {
  vkCmdSetEvent2(commandBuffer, event, nullptr);
}

void vkCmdResetEvent2(VkCommandBuffer commandBuffer, VkEvent handle, VkPipelineStageFlags2 /*stages*/) {
  CommandBuffer::from(commandBuffer).record([event = &Event::from(handle)](Replay& replay) {
    replay.finish();
    event->reset();
  });
}

void vkCmdResetEvent(VkCommandBuffer commandBuffer, VkEvent event, VkPipelineStageFlags stages) {
  vkCmdResetEvent2(commandBuffer, event, stages);
}

void vkCmdWaitEvents2(VkCommandBuffer commandBuffer, uint32_t count, const VkEvent* events,
                      const VkDependencyInfo* /*infos*/) {
  for (VkEvent handle : std::span(events, count)) {
    CommandBuffer::from(commandBuffer).record([event = &Event::from(handle)](Replay& replay) {
      replay.finish();
      replay.waitUntil([event] { return event->isSet(); });
    });
  }
}

void vkCmdWaitEvents(VkCommandBuffer commandBuffer, uint32_t count, const VkEvent* events, VkPipelineStageFlags,
                     VkPipelineStageFlags, uint32_t, const VkMemoryBarrier*, uint32_t, const VkBufferMemoryBarrier*,
                     uint32_t, const VkImageMemoryBarrier*) {
  vkCmdWaitEvents2(commandBuffer, count, events, nullptr);
}

}  // namespace weir::icd
