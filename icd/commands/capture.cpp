// Transform feedback's bindings and counters, named by buffer or by address.

#include "icd/commands/command_buffer.hpp"
#include "icd/resources/buffer.hpp"

namespace weir::icd {
namespace {

std::byte* counterIn(AddressRange range) { return range.size() >= sizeof(uint32_t) ? range.data() : nullptr; }

xfb::CounterAddresses countersOf(uint32_t first, uint32_t count, const VkBuffer* buffers, const VkDeviceSize* offsets) {
  xfb::CounterAddresses counters{};
  for (uint32_t index = 0; buffers != nullptr && index < count; ++index) {
    counters.at(first + index) = counterIn(rangeOf(buffers[index], offsets != nullptr ? offsets[index] : 0));
  }
  return counters;
}

xfb::CounterAddresses countersOf(uint32_t first, uint32_t count, const VkBindTransformFeedbackBuffer2InfoEXT* infos) {
  xfb::CounterAddresses counters{};
  for (uint32_t index = 0; infos != nullptr && index < count; ++index)
    counters.at(first + index) = counterIn(rangeOf(infos[index].addressRange));
  return counters;
}

void recordBegin(VkCommandBuffer handle, const xfb::CounterAddresses& counters) {
  CommandBuffer& commands = CommandBuffer::from(handle);
  commands.record([bindings = commands.state().captureBuffers, counters](Replay& replay) {
    replay.executor.beginCapture(bindings, counters);
  });
}

void recordEnd(VkCommandBuffer handle, const xfb::CounterAddresses& counters) {
  CommandBuffer::from(handle).record([counters](Replay& replay) { replay.executor.endCapture(counters); });
}

}  // namespace

void vkCmdBindTransformFeedbackBuffersEXT(VkCommandBuffer commandBuffer, uint32_t first, uint32_t count,
                                          const VkBuffer* buffers, const VkDeviceSize* offsets,
                                          const VkDeviceSize* sizes) {
  for (uint32_t index = 0; index < count; ++index) {
    stateOf(commandBuffer).captureBuffers.at(first + index) =
        rangeOf(buffers[index], offsets[index], sizes != nullptr ? sizes[index] : VK_WHOLE_SIZE);
  }
}

// The specification gives null infos and empty ranges no meaning. Here both unbind.
void vkCmdBindTransformFeedbackBuffers2EXT(VkCommandBuffer commandBuffer, uint32_t first, uint32_t count,
                                           const VkBindTransformFeedbackBuffer2InfoEXT* infos) {
  for (uint32_t index = 0; index < count; ++index) {
    stateOf(commandBuffer).captureBuffers.at(first + index) =
        infos != nullptr ? rangeOf(infos[index].addressRange) : AddressRange();
  }
}

void vkCmdBeginTransformFeedbackEXT(VkCommandBuffer commandBuffer, uint32_t first, uint32_t count,
                                    const VkBuffer* buffers, const VkDeviceSize* offsets) {
  recordBegin(commandBuffer, countersOf(first, count, buffers, offsets));
}

void vkCmdBeginTransformFeedback2EXT(VkCommandBuffer commandBuffer, uint32_t first, uint32_t count,
                                     const VkBindTransformFeedbackBuffer2InfoEXT* infos) {
  recordBegin(commandBuffer, countersOf(first, count, infos));
}

void vkCmdEndTransformFeedbackEXT(VkCommandBuffer commandBuffer, uint32_t first, uint32_t count,
                                  const VkBuffer* buffers, const VkDeviceSize* offsets) {
  recordEnd(commandBuffer, countersOf(first, count, buffers, offsets));
}

void vkCmdEndTransformFeedback2EXT(VkCommandBuffer commandBuffer, uint32_t first, uint32_t count,
                                   const VkBindTransformFeedbackBuffer2InfoEXT* infos) {
  recordEnd(commandBuffer, countersOf(first, count, infos));
}

}  // namespace weir::icd
