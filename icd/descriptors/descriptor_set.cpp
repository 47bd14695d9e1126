#include "icd/descriptors/descriptor_set.hpp"

#include <algorithm>

namespace weir::icd {

DescriptorSet::DescriptorSet(std::shared_ptr<const SetLayout> layout, size_t bytes)
    : layout_(std::move(layout)), bytes_(bytes) {
  std::ranges::fill(memory(), std::byte{0});
  layout_->writeImmutableSamplers(memory());
}

void vkUpdateDescriptorSets(VkDevice /*device*/, uint32_t writeCount, const VkWriteDescriptorSet* writes,
                            uint32_t copyCount, const VkCopyDescriptorSet* copies) {
  for (const VkWriteDescriptorSet& write : std::span(writes, writeCount)) {
    writeDescriptors(DescriptorSet::from(write.dstSet).view(), write);
    DescriptorSet::from(write.dstSet).noteUpdate();
  }
  for (const VkCopyDescriptorSet& copy : std::span(copies, copyCount)) {
    copyDescriptors(DescriptorSet::from(copy.srcSet).view(), DescriptorSet::from(copy.dstSet).view(), copy);
    DescriptorSet::from(copy.dstSet).noteUpdate();
  }
}

}  // namespace weir::icd
