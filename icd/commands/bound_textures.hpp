#pragma once

#include <array>
#include <span>

#include "base/limits.hpp"
#include "icd/resources/compressed_images.hpp"

namespace weir::icd {

class DescriptorSet;

/// The sets with sampled images at one bind point, while a queue runs commands. It sees to it that the compressed
/// images among them are decoded before a shader reads them.
class BoundTextures {
 public:
  /// `set` is null for pushed descriptors.
  void bind(uint32_t index, std::span<const jit::Descriptor> descriptors, DescriptorSet* set) {
    sets_[index] = {descriptors, set};
    uncheckedSets_ |= 1U << index;
  }

  bool isFresh(const CompressedImages& images) const {
    return uncheckedSets_ == 0 && checkedAt_ == images.staleEvents();
  }
  void refresh(CompressedImages& images, Scheduler& scheduler);

 private:
  struct Bound {
    std::span<const jit::Descriptor> descriptors;
    DescriptorSet* set = nullptr;
  };

  std::array<Bound, kMaxDescriptorSets> sets_{};
  uint32_t uncheckedSets_ = 0;
  uint64_t checkedAt_ = 0;  ///< The count of stale events.
};

}  // namespace weir::icd
