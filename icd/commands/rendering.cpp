// Dynamic rendering, which render passes also record.

#include "icd/commands/command_buffer.hpp"
#include "icd/resources/views.hpp"

namespace weir::icd {
namespace {

raster::Attachment attachmentOf(const VkRenderingAttachmentInfo* info, VkImageAspectFlags aspect) {
  if (info == nullptr || info->imageView == VK_NULL_HANDLE) return {};
  raster::Attachment attachment{.surface = ImageView::from(info->imageView).attachmentSurface(aspect)};
  if (!attachment.surface) return {};
  attachment.clear = info->loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR;
  if (attachment.clear) attachment.clearValue = info->clearValue;
  if (info->resolveMode != VK_RESOLVE_MODE_NONE && info->resolveImageView != VK_NULL_HANDLE) {
    attachment.resolveSurface = ImageView::from(info->resolveImageView).attachmentSurface(aspect);
    if (attachment.resolveSurface) attachment.resolveMode = info->resolveMode;
  }
  return attachment;
}

raster::RenderTarget targetOf(const VkRenderingInfo& info) {
  raster::RenderTarget target{.area = info.renderArea,
                              .layerCount = info.viewMask != 0 ? 1 : info.layerCount,
                              .viewMask = info.viewMask,
                              .depth = attachmentOf(info.pDepthAttachment, VK_IMAGE_ASPECT_DEPTH_BIT),
                              .stencil = attachmentOf(info.pStencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT)};
  for (uint32_t slot = 0; slot < info.colorAttachmentCount; ++slot) {
    target.colors.at(slot) = attachmentOf(&info.pColorAttachments[slot], VK_IMAGE_ASPECT_COLOR_BIT);
  }
  const auto* group = findInChain<VkDeviceGroupRenderPassBeginInfo>(info.pNext);
  if (group != nullptr && group->deviceRenderAreaCount != 0) target.area = group->pDeviceRenderAreas[0];
  return target;
}

}  // namespace

// Nothing runs between suspending and resuming, so the executor's rendering just stays open.
void vkCmdBeginRendering(VkCommandBuffer commandBuffer, const VkRenderingInfo* info) {
  CommandBuffer& commands = CommandBuffer::from(commandBuffer);
  RenderingInstance& rendering = commands.state().rendering;
  rendering = {.suspends = (info->flags & VK_RENDERING_SUSPENDING_BIT) != 0};
  for (uint32_t slot = 0; slot < info->colorAttachmentCount; ++slot) {
    const VkRenderingAttachmentInfo& color = info->pColorAttachments[slot];
    rendering.colorViews.at(2 * slot) = ImageView::fromOptional(color.imageView);
    if (color.imageView != VK_NULL_HANDLE && color.resolveMode != VK_RESOLVE_MODE_NONE)
      rendering.colorViews.at(2 * slot + 1) = ImageView::fromOptional(color.resolveImageView);
  }
  if ((info->flags & VK_RENDERING_RESUMING_BIT) != 0) return;
  commands.record([target = targetOf(*info)](Replay& replay) { replay.beginRendering(target); });
}

void vkCmdEndRendering(VkCommandBuffer commandBuffer) {
  CommandBuffer& commands = CommandBuffer::from(commandBuffer);
  const RenderingInstance& rendering = commands.state().rendering;
  if (rendering.suspends) return;
  commands.record([](Replay& replay) { replay.endRendering(); });
  for (const ImageView* view : rendering.colorViews) {
    if (view != nullptr && view->showsBlocks()) commands.record([view](Replay&) { view->noteWritten(); });
  }
  // A render pass's own dependencies have no command.
  commands.record([](Replay& replay) { replay.finish(); });
}

void vkCmdClearAttachments(VkCommandBuffer commandBuffer, uint32_t attachmentCount,
                           const VkClearAttachment* attachments, uint32_t rectCount, const VkClearRect* rects) {
  CommandBuffer& commands = CommandBuffer::from(commandBuffer);
  commands.record(
      [clears = commands.keep(attachments, attachmentCount), areas = commands.keep(rects, rectCount)](Replay& replay) {
        if (replay.isPredicatedOff) return;
        for (const VkClearAttachment& clear : clears) {
          if (clear.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT && clear.colorAttachment >= kMaxColorAttachments) continue;
          for (const VkClearRect& area : areas) replay.executor.clearAttachment(clear, area);
        }
      });
}

}  // namespace weir::icd
