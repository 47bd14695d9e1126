#pragma once

#include "icd/descriptors/set_layout.hpp"

namespace weir::icd {

/// A set's memory and its shape. It is an allocated set's, or in a command buffer for push descriptors.
struct SetView {
  const SetLayout& layout;
  std::byte* memory;
};

/// Writes what an entry describes, from `data` plus the entry's offset.
void writeDescriptors(SetView set, const VkDescriptorUpdateTemplateEntry& entry, const void* data);
/// Does not read `write.dstSet`.
void writeDescriptors(SetView set, const VkWriteDescriptorSet& write);
void copyDescriptors(SetView source, SetView destination, const VkCopyDescriptorSet& copy);

}  // namespace weir::icd
