#include <algorithm>

#include "base/bits.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/resources/buffer.hpp"

namespace weir::icd {
namespace {

using GroupCount = std::array<uint32_t, 3>;

pipeline::Dispatch snapshotDispatch(CommandBuffer& commands) {
  return {.shader = commands.state().computeShader, .resources = commands.state().compute.snapshot(commands.arena())};
}

void dispatch(Replay& replay, pipeline::Dispatch work, const GroupCount& groupCount) {
  if (replay.isPredicatedOff || std::ranges::min(groupCount) == 0) return;
  work.groupCount = groupCount;
  replay.decodeTextures(VK_PIPELINE_BIND_POINT_COMPUTE);
  replay.executor.dispatch(work);
}

void recordIndirectDispatch(VkCommandBuffer handle, AddressRange parameters) {
  CommandBuffer& commands = CommandBuffer::from(handle);
  commands.record([work = snapshotDispatch(commands), parameters](Replay& replay) {
    dispatch(replay, work, readUnaligned<GroupCount>(parameters.data()));
  });
}

}  // namespace

void vkCmdDispatchBase(VkCommandBuffer commandBuffer, uint32_t baseX, uint32_t baseY, uint32_t baseZ, uint32_t countX,
                       uint32_t countY, uint32_t countZ) {
  CommandBuffer& commands = CommandBuffer::from(commandBuffer);
  pipeline::Dispatch work = snapshotDispatch(commands);
  work.baseGroup = {baseX, baseY, baseZ};
  commands.record([=](Replay& replay) { dispatch(replay, work, {countX, countY, countZ}); });
}

void vkCmdDispatch(VkCommandBuffer commandBuffer, uint32_t countX, uint32_t countY, uint32_t countZ) {
  vkCmdDispatchBase(commandBuffer, 0, 0, 0, countX, countY, countZ);
}

void vkCmdDispatchIndirect(VkCommandBuffer commandBuffer, VkBuffer buffer, VkDeviceSize offset) {
  recordIndirectDispatch(commandBuffer, rangeOf(buffer, offset));
}

void vkCmdDispatchIndirect2KHR(VkCommandBuffer commandBuffer, const VkDispatchIndirect2InfoKHR* info) {
  recordIndirectDispatch(commandBuffer, rangeOf(info->addressRange));
}

}  // namespace weir::icd
