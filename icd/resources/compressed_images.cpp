#include "icd/resources/compressed_images.hpp"

#include <algorithm>
#include <bit>

#include "icd/resources/views.hpp"
#include "jit/texel/image_keys.hpp"

namespace weir::icd {
namespace {

/// The host may be updating a descriptor that no pending command uses. Whatever is read of it is harmless.
[[gnu::no_sanitize("thread")]] const void* compressedViewOf(const jit::Descriptor& descriptor) {
  const uint32_t key = descriptor.imageKey;
  if (key == 0 || !image::formatAtIndex(std::bit_cast<jit::ViewKey>(key).formatIndex).isCompressed()) return nullptr;
  return descriptor.address;
}

}  // namespace

CompressedImages::Images::iterator CompressedImages::find(const image::Layout& image) {
  const auto [first, last] = images_.equal_range(image.memory());
  const auto found = std::find_if(first, last, [&](const auto& entry) { return entry.second.layout == &image; });
  return found != last ? found : images_.end();
}

void CompressedImages::add(image::Layout& image) {
  const std::lock_guard lock(mutex_);
  const auto [first, last] = images_.equal_range(image.memory());
  const auto alias =
      std::find_if(first, last, [&](const auto& entry) { return entry.second.copies->image().hasShapeOf(image); });
  const auto copies =
      alias != last ? alias->second.copies : std::make_shared<image::DecodedCopies>(image, staleEvents_);
  images_.emplace(image.memory(), BoundImage{&image, copies});
  image.attach(*copies);
}

void CompressedImages::remove(const image::Layout& image) {
  const std::lock_guard lock(mutex_);
  if (const auto found = find(image); found != images_.end()) images_.erase(found);
}

void CompressedImages::removeAllIn(AddressRange memory) {
  const std::lock_guard lock(mutex_);
  images_.erase(images_.lower_bound(memory.data()), images_.lower_bound(memory.data() + memory.size()));
}

void CompressedImages::add(const ImageView& view) {
  const std::lock_guard lock(mutex_);
  const auto found = find(view.image());
  if (found == images_.end()) return;
  views_.emplace(&view.data(), View{found->second.copies, view.format(), view.range()});
  hasViews_ = true;
}

void CompressedImages::remove(const ImageView& view) {
  const std::lock_guard lock(mutex_);
  views_.erase(&view.data());
  hasViews_ = !views_.empty();
}

void CompressedImages::refresh(Scheduler& scheduler, std::span<const jit::Descriptor> descriptors) {
  if (!hasViews_) return;
  for (const jit::Descriptor& descriptor : descriptors) {
    const void* address = compressedViewOf(descriptor);
    if (address == nullptr) continue;
    const std::lock_guard lock(mutex_);
    const auto found = views_.find(address);
    const uint64_t now = staleEvents_;
    if (found == views_.end() || found->second.freshAt == now) continue;
    View& view = found->second;
    if (const auto copies = view.copies.lock()) copies->refresh(scheduler, view.format, view.range);
    view.freshAt = now;
  }
}

}  // namespace weir::icd
