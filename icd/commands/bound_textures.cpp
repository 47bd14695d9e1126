#include "icd/commands/bound_textures.hpp"

#include "base/bits.hpp"
#include "icd/descriptors/descriptor_set.hpp"

namespace weir::icd {

static_assert(kMaxDescriptorSets <= 32);

void BoundTextures::refresh(CompressedImages& images, Scheduler& scheduler) {
  const uint64_t staleEvents = images.staleEvents();
  for (const uint32_t index : SetBits(staleEvents == checkedAt_ ? uncheckedSets_ : lowBits(kMaxDescriptorSets))) {
    const auto [descriptors, set] = sets_[index];
    if (set == nullptr) {
      images.refresh(scheduler, descriptors);
      continue;
    }
    // Both counts only go up, so their sum stands still only if both do.
    const uint64_t moment = staleEvents + set->updateCount();
    if (set->texturesFreshAt.load(std::memory_order_acquire) == moment) continue;
    images.refresh(scheduler, descriptors);
    set->texturesFreshAt.store(moment, std::memory_order_release);
  }
  uncheckedSets_ = 0;
  checkedAt_ = staleEvents;
}

}  // namespace weir::icd
