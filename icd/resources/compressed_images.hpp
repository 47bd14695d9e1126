#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <unordered_map>

#include "base/address_range.hpp"
#include "image/blocks/decoded_copies.hpp"
#include "jit/descriptor.hpp"

namespace weir::icd {

class ImageView;

/// Owns the decoded copies of a device's compressed images, and finds those that descriptors lead to.
///
/// A descriptor that no shader uses may outlive its view, the view's image or the image's memory. So its address is
/// only ever looked up here, and never followed.
class CompressedImages {
 public:
  /// Gives an image that is bound to memory its decoded copies. Aliases share theirs.
  void add(image::Layout& image);
  void remove(const image::Layout& image);
  /// Call this before the memory is freed.
  void removeAllIn(AddressRange memory);

  /// For views of a compressed format.
  void add(const ImageView& view);
  void remove(const ImageView& view);

  /// Goes up whenever blocks are written. While it stands still, what was refreshed stays fresh.
  uint64_t staleEvents() const { return staleEvents_; }
  /// Decodes what is stale in the descriptors' views.
  void refresh(Scheduler& scheduler, std::span<const jit::Descriptor> descriptors);

 private:
  struct BoundImage {
    const image::Layout* layout;
    std::shared_ptr<image::DecodedCopies> copies;
  };
  struct View {
    std::weak_ptr<image::DecodedCopies> copies;
    VkFormat format;
    VkImageSubresourceRange range;
    uint64_t freshAt = 0;  ///< The count of stale events.
  };
  using Images = std::multimap<const std::byte*, BoundImage>;

  Images::iterator find(const image::Layout& image);

  std::atomic<uint64_t> staleEvents_ = 1;
  std::atomic<bool> hasViews_ = false;
  std::mutex mutex_;  ///< Held while decoding, which keeps the blocks' memory from being freed.
  Images images_;     ///< By their memory.
  std::unordered_map<const void*, View> views_;  ///< By the address in their descriptors.
};

}  // namespace weir::icd
