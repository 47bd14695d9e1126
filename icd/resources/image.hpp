#pragma once

#include "icd/object.hpp"
#include "image/layout.hpp"

namespace weir::icd {

class CompressedImages;

class Image : public Object<Image, VkImage> {
 public:
  explicit Image(const VkImageCreateInfo& info);
  ~Image();

  const image::Layout& layout() const { return layout_; }
  void bind(std::byte* memory) { layout_.bind(memory); }
  /// For a compressed image, once it is bound.
  void addTo(CompressedImages& images);

 private:
  image::Layout layout_;
  CompressedImages* compressedImages_ = nullptr;  ///< Null unless they list this image.
};

inline const image::Layout& layoutOf(VkImage image) { return Image::from(image).layout(); }

}  // namespace weir::icd
