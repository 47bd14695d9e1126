// Every kind of draw. Parameters in memory are read at replay, and each kind ends in Executor::draw.

#include "base/bits.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/resources/buffer.hpp"

namespace weir::icd {
namespace {

using pipeline::DrawBindings;
using pipeline::DrawRange;

enum class Indexed : bool { No, Yes };

DrawBindings snapshotBindings(CommandBuffer& commands, Indexed indexed) {
  RecordingState& state = commands.state();
  return {.state = state.graphicsState.snapshot(commands.arena()),
          .vertexBuffers = state.vertexBuffers.snapshot(commands.arena()),
          .resources = state.graphics.snapshot(commands.arena()),
          .indices = indexed == Indexed::Yes ? state.indices : AddressRange(),
          .indexBytes = indexed == Indexed::Yes ? state.indexBytes : 0};
}

void draw(Replay& replay, const DrawBindings& bindings, const DrawRange& range) {
  if (replay.isPredicatedOff || range.count == 0 || range.instanceCount == 0) return;
  replay.decodeTextures(VK_PIPELINE_BIND_POINT_GRAPHICS);
  replay.executor.draw(bindings, range);
}

void recordDraw(VkCommandBuffer handle, Indexed indexed, const DrawRange& range) {
  CommandBuffer& commands = CommandBuffer::from(handle);
  commands.record(
      [bindings = snapshotBindings(commands, indexed), range](Replay& replay) { draw(replay, bindings, range); });
}

template <typename Describe>
void recordMultiDraw(VkCommandBuffer handle, Indexed indexed, uint32_t count, const Describe& describe) {
  CommandBuffer& commands = CommandBuffer::from(handle);
  const auto ranges = commands.arena().makeArray<DrawRange>(count);
  for (uint32_t index = 0; index < count; ++index) ranges[index] = describe(index);
  commands.record([bindings = snapshotBindings(commands, indexed), ranges](Replay& replay) {
    for (const DrawRange& range : ranges) draw(replay, bindings, range);
  });
}

struct IndirectDraws {
  AddressRange parameters;
  VkDeviceSize stride = 0;
  uint32_t maxCount = 0;
  AddressRange count;  ///< Empty if there are always `maxCount`.
};

DrawRange readRange(const std::byte* parameters, Indexed indexed, uint32_t drawIndex) {
  if (indexed == Indexed::Yes) {
    const auto command = readUnaligned<VkDrawIndexedIndirectCommand>(parameters);
    return {command.indexCount,    command.firstIndex,   command.instanceCount,
            command.firstInstance, command.vertexOffset, drawIndex};
  }
  const auto command = readUnaligned<VkDrawIndirectCommand>(parameters);
  return {command.vertexCount, command.firstVertex, command.instanceCount, command.firstInstance, 0, drawIndex};
}

void recordIndirect(VkCommandBuffer handle, Indexed indexed, const IndirectDraws& draws) {
  CommandBuffer& commands = CommandBuffer::from(handle);
  commands.record([bindings = snapshotBindings(commands, indexed), indexed, draws](Replay& replay) {
    const uint32_t count =
        draws.count.empty() ? draws.maxCount : std::min(readUnaligned<uint32_t>(draws.count.data()), draws.maxCount);
    const size_t commandBytes =
        indexed == Indexed::Yes ? sizeof(VkDrawIndexedIndirectCommand) : sizeof(VkDrawIndirectCommand);
    for (uint32_t index = 0; index < count && index * draws.stride + commandBytes <= draws.parameters.size(); ++index) {
      draw(replay, bindings, readRange(&draws.parameters[index * draws.stride], indexed, index));
    }
  });
}

IndirectDraws drawsOf(const VkDrawIndirect2InfoKHR& info) {
  return {rangeOf(info.addressRange), info.addressRange.stride, info.drawCount};
}

IndirectDraws drawsOf(const VkDrawIndirectCount2InfoKHR& info) {
  return {rangeOf(info.addressRange), info.addressRange.stride, info.maxDrawCount, rangeOf(info.countAddressRange)};
}

void recordByteCountDraw(VkCommandBuffer handle, const DrawRange& instances, const std::byte* counter,
                         uint32_t counterOffset, uint32_t stride) {
  if (counter == nullptr || stride == 0) return;
  CommandBuffer& commands = CommandBuffer::from(handle);
  commands.record([=, bindings = snapshotBindings(commands, Indexed::No)](Replay& replay) {
    DrawRange range = instances;
    range.count = (std::max(readUnaligned<uint32_t>(counter), counterOffset) - counterOffset) / stride;
    draw(replay, bindings, range);
  });
}

}  // namespace

void vkCmdDraw(VkCommandBuffer commands, uint32_t vertexCount, uint32_t instanceCount, uint32_t firstVertex,
               uint32_t firstInstance) {
  recordDraw(commands, Indexed::No, {vertexCount, firstVertex, instanceCount, firstInstance});
}

void vkCmdDrawIndexed(VkCommandBuffer commands, uint32_t indexCount, uint32_t instanceCount, uint32_t firstIndex,
                      int32_t vertexOffset, uint32_t firstInstance) {
  recordDraw(commands, Indexed::Yes, {indexCount, firstIndex, instanceCount, firstInstance, vertexOffset});
}

void vkCmdDrawMultiEXT(VkCommandBuffer commands, uint32_t count, const VkMultiDrawInfoEXT* infos,
                       uint32_t instanceCount, uint32_t firstInstance, uint32_t stride) {
  recordMultiDraw(commands, Indexed::No, count, [=](uint32_t index) {
    const VkMultiDrawInfoEXT& info = stridedAt(infos, stride, index);
    return DrawRange{info.vertexCount, info.firstVertex, instanceCount, firstInstance, 0, index};
  });
}

void vkCmdDrawMultiIndexedEXT(VkCommandBuffer commands, uint32_t count, const VkMultiDrawIndexedInfoEXT* infos,
                              uint32_t instanceCount, uint32_t firstInstance, uint32_t stride,
                              const int32_t* commonOffset) {
  recordMultiDraw(commands, Indexed::Yes, count, [=](uint32_t index) {
    const VkMultiDrawIndexedInfoEXT& info = stridedAt(infos, stride, index);
    const int32_t vertexOffset = commonOffset != nullptr ? *commonOffset : info.vertexOffset;
    return DrawRange{info.indexCount, info.firstIndex, instanceCount, firstInstance, vertexOffset, index};
  });
}

void vkCmdDrawIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                       uint32_t stride) {
  recordIndirect(commands, Indexed::No, {rangeOf(buffer, offset), stride, count});
}

void vkCmdDrawIndexedIndirect(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, uint32_t count,
                              uint32_t stride) {
  recordIndirect(commands, Indexed::Yes, {rangeOf(buffer, offset), stride, count});
}

void vkCmdDrawIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkBuffer countBuffer,
                            VkDeviceSize countOffset, uint32_t maxCount, uint32_t stride) {
  recordIndirect(commands, Indexed::No, {rangeOf(buffer, offset), stride, maxCount, rangeOf(countBuffer, countOffset)});
}

void vkCmdDrawIndexedIndirectCount(VkCommandBuffer commands, VkBuffer buffer, VkDeviceSize offset, VkBuffer countBuffer,
                                   VkDeviceSize countOffset, uint32_t maxCount, uint32_t stride) {
  recordIndirect(commands, Indexed::Yes,
                 {rangeOf(buffer, offset), stride, maxCount, rangeOf(countBuffer, countOffset)});
}

void vkCmdDrawIndirect2KHR(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR* info) {
  recordIndirect(commands, Indexed::No, drawsOf(*info));
}

void vkCmdDrawIndexedIndirect2KHR(VkCommandBuffer commands, const VkDrawIndirect2InfoKHR* info) {
  recordIndirect(commands, Indexed::Yes, drawsOf(*info));
}

void vkCmdDrawIndirectCount2KHR(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR* info) {
  recordIndirect(commands, Indexed::No, drawsOf(*info));
}

void vkCmdDrawIndexedIndirectCount2KHR(VkCommandBuffer commands, const VkDrawIndirectCount2InfoKHR* info) {
  recordIndirect(commands, Indexed::Yes, drawsOf(*info));
}

void vkCmdDrawIndirectByteCountEXT(VkCommandBuffer commands, uint32_t instanceCount, uint32_t firstInstance,
                                   VkBuffer buffer, VkDeviceSize offset, uint32_t counterOffset, uint32_t stride) {
  recordByteCountDraw(commands, {.instanceCount = instanceCount, .firstInstance = firstInstance},
                      rangeOf(buffer, offset).data(), counterOffset, stride);
}

void vkCmdDrawIndirectByteCount2EXT(VkCommandBuffer commands, uint32_t instanceCount, uint32_t firstInstance,
                                    const VkBindTransformFeedbackBuffer2InfoEXT* counter, uint32_t counterOffset,
                                    uint32_t stride) {
  recordByteCountDraw(commands, {.instanceCount = instanceCount, .firstInstance = firstInstance},
                      rangeOf(counter->addressRange).data(), counterOffset, stride);
}

}  // namespace weir::icd
