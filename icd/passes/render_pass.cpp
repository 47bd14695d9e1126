#include "icd/passes/render_pass.hpp"

#include "image/format.hpp"

namespace weir::icd {
namespace {

constexpr uint32_t kUnused = VK_ATTACHMENT_UNUSED;

/// Goes through subpasses in order, and finds where each attachment is first used. It takes either version's structs.
class SubpassPlanner {
 public:
  template <typename Description>
  explicit SubpassPlanner(std::span<const Description> descriptions) {
    for (const Description& description : descriptions) {
      const image::FormatInfo& format = image::formatInfo(description.format);
      VkImageAspectFlags cleared = 0;
      if (description.loadOp == VK_ATTACHMENT_LOAD_OP_CLEAR)
        cleared |= VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT;
      if (description.stencilLoadOp == VK_ATTACHMENT_LOAD_OP_CLEAR) cleared |= VK_IMAGE_ASPECT_STENCIL_BIT;
      attachments_.push_back({&format, cleared & format.aspects});
    }
  }

  template <typename Description>
  Subpass plan(const Description& description, uint32_t viewMask,
               const VkSubpassDescriptionDepthStencilResolve* resolve = nullptr) {
    subpass_ = {.viewMask = viewMask};
    // Inputs come first: what is both read and rendered to must be cleared in memory.
    for (const auto& input : std::span(description.pInputAttachments, description.inputAttachmentCount))
      clearEarly(input.attachment);
    for (uint32_t slot = 0; slot < description.colorAttachmentCount; ++slot) {
      const uint32_t resolveIndex =
          description.pResolveAttachments != nullptr ? description.pResolveAttachments[slot].attachment : kUnused;
      planColor(subpass_.colors.at(slot), description.pColorAttachments[slot].attachment, resolveIndex);
    }
    if (description.pDepthStencilAttachment != nullptr)
      planDepthStencil(description.pDepthStencilAttachment->attachment);
    if (resolve != nullptr && resolve->pDepthStencilResolveAttachment != nullptr) planDepthStencilResolve(*resolve);
    return std::move(subpass_);
  }

  uint32_t clearValueCount() const {
    uint32_t count = attachments_.size();
    while (count != 0 && attachments_[count - 1].clearedAspects == 0) --count;
    return count;
  }

 private:
  struct Attachment {
    const image::FormatInfo* format;
    VkImageAspectFlags clearedAspects;
    uint32_t usedViews = 0;
  };

  /// Without multiview, one bit stands for all layers.
  uint32_t views() const { return std::max(subpass_.viewMask, 1U); }

  /// Gives the views that had not been used.
  uint32_t markUsed(uint32_t index) {
    uint32_t& used = attachments_[index].usedViews;
    return views() & ~std::exchange(used, used | views());
  }

  void clearEarly(uint32_t index) {
    if (index == kUnused) return;
    const uint32_t fresh = markUsed(index);
    const VkImageAspectFlags aspects = attachments_[index].clearedAspects;
    if (fresh != 0 && aspects != 0) subpass_.earlyClears.push_back({index, aspects, fresh & subpass_.viewMask});
  }

  /// Gives the aspects that the subpass's own rendering clears.
  VkImageAspectFlags renderTo(uint32_t index) {
    if ((attachments_[index].usedViews & views()) != 0) {
      clearEarly(index);
      return 0;
    }
    markUsed(index);
    return attachments_[index].clearedAspects;
  }

  void planColor(SubpassAttachment& color, uint32_t index, uint32_t resolveIndex) {
    if (index == kUnused) return clearEarly(resolveIndex);
    color = {.index = index, .clear = renderTo(index) != 0};
    if (resolveIndex == kUnused) return;
    markUsed(resolveIndex);  // The resolve overwrites all that a clear would.
    color.resolveIndex = resolveIndex;
    color.resolveMode =
        attachments_[index].format->isInteger() ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT;
  }

  void planDepthStencil(uint32_t index) {
    if (index == kUnused) return;
    const VkImageAspectFlags cleared = renderTo(index);
    const image::FormatInfo& format = *attachments_[index].format;
    if (format.hasDepth()) subpass_.depth = {.index = index, .clear = (cleared & VK_IMAGE_ASPECT_DEPTH_BIT) != 0};
    if (format.hasStencil()) subpass_.stencil = {.index = index, .clear = (cleared & VK_IMAGE_ASPECT_STENCIL_BIT) != 0};
  }

  void planDepthStencilResolve(const VkSubpassDescriptionDepthStencilResolve& resolve) {
    const uint32_t index = resolve.pDepthStencilResolveAttachment->attachment;
    if (index == kUnused) return;
    clearEarly(index);
    const auto resolveAspect = [index](SubpassAttachment& aspect, VkResolveModeFlagBits mode) {
      if (aspect.index == kUnused || mode == VK_RESOLVE_MODE_NONE) return;
      aspect.resolveIndex = index;
      aspect.resolveMode = mode;
    };
    if (attachments_[index].format->hasDepth()) resolveAspect(subpass_.depth, resolve.depthResolveMode);
    if (attachments_[index].format->hasStencil()) resolveAspect(subpass_.stencil, resolve.stencilResolveMode);
  }

  std::vector<Attachment> attachments_;
  Subpass subpass_;
};

}  // namespace

RenderPass::RenderPass(const VkRenderPassCreateInfo& info) {
  const std::span attachments(info.pAttachments, info.attachmentCount);
  for (const VkAttachmentDescription& attachment : attachments) formats_.push_back(attachment.format);
  const auto* multiview = findInChain<VkRenderPassMultiviewCreateInfo>(info.pNext);
  const bool hasViews = multiview != nullptr && multiview->subpassCount != 0;
  SubpassPlanner planner(attachments);
  clearValueCount_ = planner.clearValueCount();
  for (uint32_t index = 0; index < info.subpassCount; ++index) {
    subpasses_.push_back(planner.plan(info.pSubpasses[index], hasViews ? multiview->pViewMasks[index] : 0));
  }
}

RenderPass::RenderPass(const VkRenderPassCreateInfo2& info) {
  const std::span attachments(info.pAttachments, info.attachmentCount);
  for (const VkAttachmentDescription2& attachment : attachments) formats_.push_back(attachment.format);
  SubpassPlanner planner(attachments);
  clearValueCount_ = planner.clearValueCount();
  for (const VkSubpassDescription2& each : std::span(info.pSubpasses, info.subpassCount)) {
    subpasses_.push_back(
        planner.plan(each, each.viewMask, findInChain<VkSubpassDescriptionDepthStencilResolve>(each.pNext)));
  }
}

raster::AttachmentFormats RenderPass::formats(uint32_t subpass) const {
  const auto formatOf = [this](const SubpassAttachment& attachment, VkImageAspectFlags aspect) {
    return attachment.index != kUnused ? image::surfaceFormat(formats_[attachment.index], aspect) : VK_FORMAT_UNDEFINED;
  };
  const Subpass& plan = subpasses_.at(subpass);
  raster::AttachmentFormats formats{.depth = formatOf(plan.depth, VK_IMAGE_ASPECT_DEPTH_BIT),
                                    .stencil = formatOf(plan.stencil, VK_IMAGE_ASPECT_STENCIL_BIT)};
  for (uint32_t slot = 0; slot < kMaxColorAttachments; ++slot)
    formats.colors[slot] = formatOf(plan.colors[slot], VK_IMAGE_ASPECT_COLOR_BIT);
  return formats;
}

VkResult vkCreateRenderPass(VkDevice device, const VkRenderPassCreateInfo* info, const VkAllocationCallbacks* callbacks,
                            VkRenderPass* pass) {
  return RenderPass::create(allocatorFor(device, callbacks), pass, *info);
}

VkResult vkCreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2* info,
                             const VkAllocationCallbacks* callbacks, VkRenderPass* pass) {
  return RenderPass::create(allocatorFor(device, callbacks), pass, *info);
}

void vkDestroyRenderPass(VkDevice device, VkRenderPass pass, const VkAllocationCallbacks* callbacks) {
  RenderPass::destroy(allocatorFor(device, callbacks), pass);
}

void vkGetRenderAreaGranularity(VkDevice /*device*/, VkRenderPass /*pass*/, VkExtent2D* granularity) {
  *granularity = {1, 1};
}

void vkGetRenderingAreaGranularityKHR(VkDevice /*device*/, const VkRenderingAreaInfoKHR* /*info*/,
                                      VkExtent2D* granularity) {
  *granularity = {1, 1};
}

}  // namespace weir::icd
