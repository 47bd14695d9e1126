#pragma once

#include "icd/object.hpp"
#include "image/layout.hpp"

namespace weir::icd {

class Image : public Object<Image, VkImage> {
 public:
  explicit Image(const VkImageCreateInfo& info);

  const image::Layout& layout() const { return layout_; }
  void bind(std::byte* memory) { layout_.bind(memory); }

 private:
  image::Layout layout_;
};

inline const image::Layout& layoutOf(VkImage image) { return Image::from(image).layout(); }

}  // namespace weir::icd
