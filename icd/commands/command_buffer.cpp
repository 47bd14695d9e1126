#include "icd/commands/command_buffer.hpp"

namespace weir::icd {

void CommandBuffer::fail(VkResult error) {
  if (status_ == VK_SUCCESS) status_ = error;
}

void CommandBuffer::reset(bool releaseMemory) {
  if (releaseMemory) {
    arena_.release();
  } else {
    arena_.reset();
  }
  first_ = nullptr;
  end_ = &first_;
  status_ = VK_SUCCESS;
  state_ = {};
}

void CommandBuffer::run(Replay& replay) const {
  for (const Command* command = first_; command != nullptr; command = command->next) command->call(*command, replay);
}

// What a secondary command buffer inherits, it finds in the Replay.
VkResult vkBeginCommandBuffer(VkCommandBuffer commandBuffer, const VkCommandBufferBeginInfo* /*info*/) {
  return vkResetCommandBuffer(commandBuffer, 0);
}

VkResult vkEndCommandBuffer(VkCommandBuffer commandBuffer) { return CommandBuffer::from(commandBuffer).status(); }

VkResult vkResetCommandBuffer(VkCommandBuffer commandBuffer, VkCommandBufferResetFlags flags) {
  CommandBuffer::from(commandBuffer).reset((flags & VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT) != 0);
  return VK_SUCCESS;
}

void vkCmdExecuteCommands(VkCommandBuffer commandBuffer, uint32_t count, const VkCommandBuffer* secondaries) {
  for (VkCommandBuffer handle : std::span(secondaries, count)) {
    CommandBuffer::from(commandBuffer).record([secondary = &CommandBuffer::from(handle)](Replay& replay) {
      secondary->run(replay);
    });
  }
}

// A device group has one device, which every valid mask names.
void vkCmdSetDeviceMask(VkCommandBuffer /*commandBuffer*/, uint32_t /*mask*/) {}

}  // namespace weir::icd
