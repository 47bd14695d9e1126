#include "icd/passes/framebuffer.hpp"

namespace weir::icd {

Framebuffer::Framebuffer(const VkFramebufferCreateInfo& info) : layers_(info.layers) {
  if ((info.flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT) == 0)
    views_.assign(info.pAttachments, info.pAttachments + info.attachmentCount);
}

VkResult vkCreateFramebuffer(VkDevice device, const VkFramebufferCreateInfo* info,
                             const VkAllocationCallbacks* callbacks, VkFramebuffer* framebuffer) {
  return Framebuffer::create(allocatorFor(device, callbacks), framebuffer, *info);
}

void vkDestroyFramebuffer(VkDevice device, VkFramebuffer framebuffer, const VkAllocationCallbacks* callbacks) {
  Framebuffer::destroy(allocatorFor(device, callbacks), framebuffer);
}

}  // namespace weir::icd
