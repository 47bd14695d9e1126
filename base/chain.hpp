#pragma once

#include <vulkan/vulkan_core.h>

namespace weir {

/// The struct of this type in a pNext chain, or null.
template <typename Struct>
const Struct* findStruct(const void* chain, VkStructureType type) {
  const auto* link = static_cast<const VkBaseInStructure*>(chain);
  while (link != nullptr && link->sType != type) link = link->pNext;
  return reinterpret_cast<const Struct*>(link);
}

}  // namespace weir
