#pragma once

#include <atomic>

#include "icd/descriptors/set_writer.hpp"

namespace weir::icd {

/// Lives in its pool's memory, right before its descriptors.
class alignas(sizeof(jit::Descriptor)) DescriptorSet : public Object<DescriptorSet, VkDescriptorSet> {
 public:
  DescriptorSet(std::shared_ptr<const SetLayout> layout, size_t bytes);

  SetView view() { return {*layout_, memory().data()}; }
  std::span<std::byte> memory() { return {reinterpret_cast<std::byte*>(this + 1), bytes_}; }

  /// Call this after changing descriptors.
  void noteUpdate() { updateCount_.fetch_add(1, std::memory_order_release); }
  uint64_t updateCount() const { return updateCount_.load(std::memory_order_acquire); }

  /// When BoundTextures last found all of the set's compressed images decoded.
  std::atomic<uint64_t> texturesFreshAt = 0;

 private:
  friend class DescriptorPool;

  std::shared_ptr<const SetLayout> layout_;
  size_t bytes_;
  std::atomic<uint64_t> updateCount_ = 0;
  /// The pool's sets, by address.
  DescriptorSet* previous_ = nullptr;
  DescriptorSet* next_ = nullptr;
};

}  // namespace weir::icd
