#pragma once

#include <vector>

#include "icd/object.hpp"

namespace weir::icd {

class Framebuffer : public Object<Framebuffer, VkFramebuffer> {
 public:
  explicit Framebuffer(const VkFramebufferCreateInfo& info);

  /// Empty if it is imageless.
  std::span<const VkImageView> views() const { return views_; }
  uint32_t layers() const { return layers_; }

 private:
  std::vector<VkImageView> views_;
  uint32_t layers_;
};

}  // namespace weir::icd
