#pragma once

#include <vector>

#include "icd/object.hpp"
#include "raster/render_target.hpp"

namespace weir::icd {

/// One aspect of an attachment, as a subpass renders to it.
struct SubpassAttachment {
  uint32_t index = VK_ATTACHMENT_UNUSED;
  bool clear = false;
  uint32_t resolveIndex = VK_ATTACHMENT_UNUSED;
  VkResolveModeFlagBits resolveMode = VK_RESOLVE_MODE_NONE;
};

/// A load operation that cannot be part of its subpass's rendering: the subpass only reads the attachment, or resolves
/// to it, or is the first to use just some of its views.
struct EarlyClear {
  uint32_t attachment = 0;
  VkImageAspectFlags aspects = 0;
  uint32_t viewMask = 0;
};

/// What is needed to run a subpass as dynamic rendering.
struct Subpass {
  uint32_t viewMask = 0;
  std::array<SubpassAttachment, kMaxColorAttachments> colors;
  SubpassAttachment depth;
  SubpassAttachment stencil;
  std::vector<EarlyClear> earlyClears;
};

/// Each subpass completes before the next begins, so dependencies, layouts and store operations need nothing.
class RenderPass : public Object<RenderPass, VkRenderPass> {
 public:
  explicit RenderPass(const VkRenderPassCreateInfo& info);
  explicit RenderPass(const VkRenderPassCreateInfo2& info);

  const Subpass& subpass(uint32_t index) const { return subpasses_[index]; }
  raster::AttachmentFormats formats(uint32_t subpass) const;
  /// Clear values from this one on are ignored, and may not exist.
  uint32_t clearValueCount() const { return clearValueCount_; }

 private:
  std::vector<VkFormat> formats_;
  std::vector<Subpass> subpasses_;
  uint32_t clearValueCount_ = 0;
};

}  // namespace weir::icd
