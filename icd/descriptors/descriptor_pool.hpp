#pragma once

#include "base/address_range.hpp"
#include "icd/descriptors/descriptor_set.hpp"

namespace weir::icd {

/// One block of memory, taken at creation. A set goes into the first gap that fits, looking from the last change on.
class DescriptorPool : public Object<DescriptorPool, VkDescriptorPool> {
 public:
  DescriptorPool(const VkDescriptorPoolCreateInfo& info, const Allocator& allocator);
  ~DescriptorPool();

  /// Gives the reason if there is no room. That is routine, so it is no exception.
  VkResult allocate(const std::shared_ptr<const SetLayout>& layout, uint32_t variableCount, VkDescriptorSet& result);
  void free(DescriptorSet& set);
  void reset();

 private:
  // A null set stands for the start of the block.
  DescriptorSet*& linkAfter(DescriptorSet* set) { return set != nullptr ? set->next_ : first_; }
  AddressRange gapAfter(DescriptorSet* set);
  bool moveCursorToGap(size_t bytes);

  Allocator allocator_;
  uint32_t setsLeft_;
  size_t descriptorBytesLeft_;
  AddressRange block_;
  DescriptorSet* first_ = nullptr;
  DescriptorSet* cursor_ = nullptr;
};

}  // namespace weir::icd
