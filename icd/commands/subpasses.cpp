// Render pass commands, which record each subpass as dynamic rendering.

#include "icd/commands/command_buffer.hpp"
#include "icd/passes/framebuffer.hpp"
#include "icd/passes/render_pass.hpp"

namespace weir::icd {
namespace {

VkRenderingAttachmentInfo attachmentInfoOf(const RenderPassInstance& instance, const SubpassAttachment& attachment) {
  VkRenderingAttachmentInfo info{.resolveMode = attachment.resolveMode, .loadOp = VK_ATTACHMENT_LOAD_OP_LOAD};
  if (attachment.index != VK_ATTACHMENT_UNUSED) info.imageView = instance.views[attachment.index];
  if (attachment.resolveIndex != VK_ATTACHMENT_UNUSED) info.resolveImageView = instance.views[attachment.resolveIndex];
  if (attachment.clear && attachment.index < instance.clearValues.size()) {
    info.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
    info.clearValue = instance.clearValues[attachment.index];
  }
  return info;
}

void beginRendering(VkCommandBuffer commandBuffer, const Subpass& subpass) {
  const RenderPassInstance& instance = stateOf(commandBuffer).renderPass;
  std::array<VkRenderingAttachmentInfo, kMaxColorAttachments> colors;
  for (uint32_t slot = 0; slot < kMaxColorAttachments; ++slot)
    colors[slot] = attachmentInfoOf(instance, subpass.colors[slot]);
  const VkRenderingAttachmentInfo depth = attachmentInfoOf(instance, subpass.depth);
  const VkRenderingAttachmentInfo stencil = attachmentInfoOf(instance, subpass.stencil);
  const VkRenderingInfo info{.renderArea = instance.area,
                             .layerCount = instance.layers,
                             .viewMask = subpass.viewMask,
                             .colorAttachmentCount = kMaxColorAttachments,
                             .pColorAttachments = colors.data(),
                             .pDepthAttachment = &depth,
                             .pStencilAttachment = &stencil};
  vkCmdBeginRendering(commandBuffer, &info);
}

Subpass subpassThatOnlyClears(const EarlyClear& clear) {
  const SubpassAttachment cleared{.index = clear.attachment, .clear = true};
  Subpass subpass{.viewMask = clear.viewMask};
  if ((clear.aspects & VK_IMAGE_ASPECT_COLOR_BIT) != 0) subpass.colors[0] = cleared;
  if ((clear.aspects & VK_IMAGE_ASPECT_DEPTH_BIT) != 0) subpass.depth = cleared;
  if ((clear.aspects & VK_IMAGE_ASPECT_STENCIL_BIT) != 0) subpass.stencil = cleared;
  return subpass;
}

void beginSubpass(VkCommandBuffer commandBuffer) {
  const RenderPassInstance& instance = stateOf(commandBuffer).renderPass;
  const Subpass& subpass = instance.pass->subpass(instance.subpass);
  for (const EarlyClear& clear : subpass.earlyClears) {
    beginRendering(commandBuffer, subpassThatOnlyClears(clear));
    vkCmdEndRendering(commandBuffer);
  }
  beginRendering(commandBuffer, subpass);
}

}  // namespace

void vkCmdBeginRenderPass(VkCommandBuffer commandBuffer, const VkRenderPassBeginInfo* info,
                          VkSubpassContents /*contents*/) {
  CommandBuffer& commands = CommandBuffer::from(commandBuffer);
  const Framebuffer& framebuffer = Framebuffer::from(info->framebuffer);
  const RenderPass& pass = RenderPass::from(info->renderPass);
  const auto* imageless = findInChain<VkRenderPassAttachmentBeginInfo>(info->pNext);
  const auto* group = findInChain<VkDeviceGroupRenderPassBeginInfo>(info->pNext);
  commands.state().renderPass = {
      .pass = &pass,
      .area = group != nullptr && group->deviceRenderAreaCount != 0 ? group->pDeviceRenderAreas[0] : info->renderArea,
      .layers = framebuffer.layers(),
      .views = imageless != nullptr && imageless->attachmentCount != 0
                   ? commands.keep(imageless->pAttachments, imageless->attachmentCount)
                   : framebuffer.views(),
      .clearValues = commands.keep(info->pClearValues, std::min(info->clearValueCount, pass.clearValueCount()))};
  beginSubpass(commandBuffer);
}

void vkCmdNextSubpass(VkCommandBuffer commandBuffer, VkSubpassContents /*contents*/) {
  if (CommandBuffer::from(commandBuffer).status() != VK_SUCCESS) return;  // The pass may never have begun.
  vkCmdEndRendering(commandBuffer);
  ++stateOf(commandBuffer).renderPass.subpass;
  beginSubpass(commandBuffer);
}

void vkCmdEndRenderPass(VkCommandBuffer commandBuffer) { vkCmdEndRendering(commandBuffer); }

void vkCmdBeginRenderPass2(VkCommandBuffer commandBuffer, const VkRenderPassBeginInfo* info,
                           const VkSubpassBeginInfo* begin) {
  vkCmdBeginRenderPass(commandBuffer, info, begin->contents);
}

void vkCmdNextSubpass2(VkCommandBuffer commandBuffer, const VkSubpassBeginInfo* begin,
                       const VkSubpassEndInfo* /*end*/) {
  vkCmdNextSubpass(commandBuffer, begin->contents);
}

void vkCmdEndRenderPass2(VkCommandBuffer commandBuffer, const VkSubpassEndInfo* /*end*/) {
  vkCmdEndRenderPass(commandBuffer);
}

}  // namespace weir::icd
