#include "kit/commands.hpp"

namespace weir::kit {
namespace {

VkRenderingAttachmentInfo attachmentOf(const Image& image, VkAttachmentLoadOp load, VkClearValue clear) {
  return {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
          .imageView = image.view(),
          .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
          .loadOp = load,
          .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
          .clearValue = clear};
}

}  // namespace

Commands::Commands(const Device& device, const VkCommandBufferInheritanceInfo* inheritance,
                   VkCommandBufferUsageFlags usage)
    : device_(&device),
      pool_(create(device, vkCreateCommandPool, vkDestroyCommandPool, {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO})),
      primary_(inheritance == nullptr) {
  const VkCommandBufferAllocateInfo allocation{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
      .commandPool = pool_,
      .level = primary_ ? VK_COMMAND_BUFFER_LEVEL_PRIMARY : VK_COMMAND_BUFFER_LEVEL_SECONDARY,
      .commandBufferCount = 1};
  check(vkAllocateCommandBuffers(device, &allocation, &commands_), "vkAllocateCommandBuffers");
  const VkCommandBufferBeginInfo begin{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, .flags = usage, .pInheritanceInfo = inheritance};
  check(vkBeginCommandBuffer(commands_, &begin), "vkBeginCommandBuffer");
}

void Commands::barrier() const {
  const VkMemoryBarrier memory{.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
                               .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                               .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
  vkCmdPipelineBarrier(commands_, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                       VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &memory, 0, nullptr, 0,
                       nullptr);
}

void Commands::beginRendering(const Rendering& rendering) const {
  ImageInfo size;
  std::vector<VkRenderingAttachmentInfo> colors;
  for (const Image* image : rendering.colors) {
    colors.push_back(attachmentOf(*image, rendering.load, {.color = rendering.clearColor}));
    size = image->info();
  }
  if (rendering.resolve != nullptr) {
    colors.at(0).resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    colors.at(0).resolveImageView = rendering.resolve->view();
    colors.at(0).resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL;
  }
  VkRenderingAttachmentInfo depthStencil{};
  VkImageAspectFlags aspects = 0;
  if (rendering.depth != nullptr) {
    depthStencil = attachmentOf(*rendering.depth, rendering.load, {.depthStencil = rendering.clearDepth});
    size = rendering.depth->info();
    aspects = aspectsOf(size.format);
  }
  const VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                             .flags = rendering.flags,
                             .renderArea = {{}, {size.width, size.height}},
                             .layerCount = size.layers,
                             .viewMask = rendering.viewMask,
                             .colorAttachmentCount = countOf(colors),
                             .pColorAttachments = colors.data(),
                             .pDepthAttachment = aspects & VK_IMAGE_ASPECT_DEPTH_BIT ? &depthStencil : nullptr,
                             .pStencilAttachment = aspects & VK_IMAGE_ASPECT_STENCIL_BIT ? &depthStencil : nullptr};
  setViewportAndScissor(size.width, size.height);
  vkCmdBeginRendering(commands_, &info);
}

void Commands::setViewportAndScissor(uint32_t width, uint32_t height) const {
  const VkViewport viewport{0, 0, static_cast<float>(width), static_cast<float>(height), 0, 1};
  const VkRect2D scissor{{}, {width, height}};
  vkCmdSetViewport(commands_, 0, 1, &viewport);
  vkCmdSetScissor(commands_, 0, 1, &scissor);
}

void Commands::bind(const Pipeline& pipeline, const std::vector<VkDescriptorSet>& sets) {
  layout_ = pipeline.layout();
  bindPoint_ = pipeline.bindPoint();
  vkCmdBindPipeline(commands_, bindPoint_, pipeline);
  if (!sets.empty()) bindSets(sets);
}

void Commands::bindSets(const std::vector<VkDescriptorSet>& sets, const std::vector<uint32_t>& dynamicOffsets) const {
  vkCmdBindDescriptorSets(commands_, bindPoint_, layout_, 0, countOf(sets), sets.data(), countOf(dynamicOffsets),
                          dynamicOffsets.data());
}

void Commands::bindCaptureBuffer(uint32_t binding, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size) const {
  device_->ext().vkCmdBindTransformFeedbackBuffersEXT(commands_, binding, 1, &buffer, &offset, &size);
}

void Commands::beginCapture(VkBuffer counter, VkDeviceSize counterOffset) const {
  device_->ext().vkCmdBeginTransformFeedbackEXT(commands_, 0, 1, &counter, &counterOffset);
}

void Commands::endCapture(VkBuffer counter, VkDeviceSize counterOffset) const {
  device_->ext().vkCmdEndTransformFeedbackEXT(commands_, 0, 1, &counter, &counterOffset);
}

void Commands::drawByteCount(VkBuffer counter, uint32_t vertexStride) const {
  device_->ext().vkCmdDrawIndirectByteCountEXT(commands_, 1, 0, counter, 0, 0, vertexStride);
}

void Commands::end() {
  if (!std::exchange(recording_, false)) return;
  if (primary_) barrier();
  check(vkEndCommandBuffer(commands_), "vkEndCommandBuffer");
}

void Commands::submitAndWait() {
  end();
  const VkSubmitInfo submit{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands_};
  check(vkQueueSubmit(device_->queue(), 1, &submit, VK_NULL_HANDLE), "vkQueueSubmit");
  check(vkQueueWaitIdle(device_->queue()), "vkQueueWaitIdle");
}

}  // namespace weir::kit
