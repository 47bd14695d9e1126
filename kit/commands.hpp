#pragma once

#include <vector>

#include "kit/image.hpp"
#include "kit/pipeline.hpp"

namespace weir::kit {

struct Rendering {
  std::vector<const Image*> colors;
  const Image* depth = nullptr;
  /// Receives the first colour attachment, averaged.
  const Image* resolve = nullptr;
  VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_CLEAR;
  VkClearColorValue clearColor{};
  VkClearDepthStencilValue clearDepth{1, 0};
  uint32_t viewMask = 0;
  VkRenderingFlags flags = 0;
};

/// A command buffer that is recording from the start. It converts to its handle, for the commands not named here.
class Commands {
 public:
  /// Given inheritance, it is a secondary command buffer.
  explicit Commands(const Device& device, const VkCommandBufferInheritanceInfo* inheritance = nullptr,
                    VkCommandBufferUsageFlags usage = 0);

  operator VkCommandBuffer() const { return commands_; }
  const VkCommandBuffer* pointer() const { return &commands_; }

  /// Orders everything before it, and its writes, ahead of everything after it and the host's reads.
  void barrier() const;

  /// Covers the attachments, or one pixel if there are none, and sets viewport and scissor to match.
  void beginRendering(const Rendering& rendering = {}) const;
  void endRendering() const { vkCmdEndRendering(commands_); }
  void setViewportAndScissor(uint32_t width, uint32_t height) const;

  /// Binds a pipeline and its descriptor sets, from set 0.
  void bind(const Pipeline& pipeline, const std::vector<VkDescriptorSet>& sets = {});
  /// Binds descriptor sets for the pipeline bound last.
  void bindSets(const std::vector<VkDescriptorSet>& sets, const std::vector<uint32_t>& dynamicOffsets = {}) const;
  /// Sets push constants for the pipeline bound last.
  template <typename T>
  void push(const T& value, uint32_t offset = 0) const {
    vkCmdPushConstants(commands_, layout_, kPushConstants.stageFlags, offset, sizeof(T), &value);
  }
  void bindVertexBuffer(uint32_t binding, VkBuffer buffer, VkDeviceSize offset = 0) const {
    vkCmdBindVertexBuffers(commands_, binding, 1, &buffer, &offset);
  }
  void draw(uint32_t vertices, uint32_t instances = 1, uint32_t firstVertex = 0, uint32_t firstInstance = 0) const {
    vkCmdDraw(commands_, vertices, instances, firstVertex, firstInstance);
  }

  void bindCaptureBuffer(uint32_t binding, VkBuffer buffer, VkDeviceSize offset = 0,
                         VkDeviceSize size = VK_WHOLE_SIZE) const;
  /// The counter, if any, is that of binding 0.
  void beginCapture(VkBuffer counter = VK_NULL_HANDLE, VkDeviceSize counterOffset = 0) const;
  void endCapture(VkBuffer counter = VK_NULL_HANDLE, VkDeviceSize counterOffset = 0) const;
  void drawByteCount(VkBuffer counter, uint32_t vertexStride) const;

  /// Ends the recording, unless that is done. A primary command buffer ends with a barrier.
  void end();
  /// Ends the recording, submits it and waits. It can be submitted again.
  void submitAndWait();

 private:
  const Device* device_;
  Owned<VkCommandPool> pool_;
  VkCommandBuffer commands_ = VK_NULL_HANDLE;
  VkPipelineLayout layout_ = VK_NULL_HANDLE;
  VkPipelineBindPoint bindPoint_ = VK_PIPELINE_BIND_POINT_GRAPHICS;
  bool primary_;
  bool recording_ = true;
};

/// Records with `record(Commands&)`, submits and waits.
template <typename Record>
void run(const Device& device, const Record& record) {
  Commands commands(device);
  record(commands);
  commands.submitAndWait();
}

}  // namespace weir::kit
