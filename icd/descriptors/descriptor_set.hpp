#pragma once

#include "icd/descriptors/set_writer.hpp"

namespace weir::icd {

/// Lives in its pool's memory, right before its descriptors.
class alignas(sizeof(jit::Descriptor)) DescriptorSet : public Object<DescriptorSet, VkDescriptorSet> {
 public:
  DescriptorSet(std::shared_ptr<const SetLayout> layout, size_t bytes);

  SetView view() { return {*layout_, memory().data()}; }
  std::span<std::byte> memory() { return {reinterpret_cast<std::byte*>(this + 1), bytes_}; }

 private:
  friend class DescriptorPool;

  std::shared_ptr<const SetLayout> layout_;
  size_t bytes_;
  /// The pool's sets, by address.
  DescriptorSet* previous_ = nullptr;
  DescriptorSet* next_ = nullptr;
};

}  // namespace weir::icd
