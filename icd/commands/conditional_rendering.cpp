#include "base/bits.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/resources/buffer.hpp"

namespace weir::icd {
namespace {

/// The predicate is read once, when conditional rendering begins, as the specification allows.
void recordCondition(VkCommandBuffer commandBuffer, AddressRange predicate, VkConditionalRenderingFlagsEXT flags) {
  const bool inverted = (flags & VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT) != 0;
  CommandBuffer::from(commandBuffer).record([=](Replay& replay) {
    replay.isPredicatedOff = (readUnaligned<uint32_t>(predicate.data()) != 0) == inverted;
  });
}

}  // namespace

void vkCmdBeginConditionalRenderingEXT(VkCommandBuffer commandBuffer, const VkConditionalRenderingBeginInfoEXT* info) {
  recordCondition(commandBuffer, rangeOf(info->buffer, info->offset), info->flags);
}

void vkCmdBeginConditionalRendering2EXT(VkCommandBuffer commandBuffer,
                                        const VkConditionalRenderingBeginInfo2EXT* info) {
  recordCondition(commandBuffer, rangeOf(info->addressRange), info->flags);
}

void vkCmdEndConditionalRenderingEXT(VkCommandBuffer commandBuffer) {
  CommandBuffer::from(commandBuffer).record([](Replay& replay) { replay.isPredicatedOff = false; });
}

}  // namespace weir::icd
