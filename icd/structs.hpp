#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "base/chain.hpp"
#include "generated/entry_points.h"

/// Vulkan's conventions for passing structs and arrays.
namespace weir::icd {

template <typename Struct>
const Struct* findInChain(const void* chain) {
  return findStruct<Struct>(chain, StructureTypeOf<Struct>::value);
}

template <typename Struct>
Struct* findOutput(void* chain) {
  return const_cast<Struct*>(findInChain<Struct>(chain));
}

/// Sets the struct of this type in an output chain, if it is there, and keeps its header.
template <typename Struct>
void fillOutput(void* chain, Struct value) {
  if (Struct* output = findOutput<Struct>(chain)) {
    value.sType = output->sType;
    value.pNext = output->pNext;
    *output = value;
  }
}

/// Answers a query that gives the count when `output` is null, and otherwise as many items as fit.
template <typename Item>
VkResult enumerate(std::span<const std::type_identity_t<Item>> items, uint32_t* count, Item* output) {
  const auto available = static_cast<uint32_t>(items.size());
  *count = output != nullptr ? std::min(*count, available) : available;
  if (output != nullptr) std::copy_n(items.begin(), *count, output);
  return *count < available ? VK_INCOMPLETE : VK_SUCCESS;
}

/// Answers a query that gives the size when `output` is null, and otherwise all of the bytes or none.
inline VkResult copyWholeOrNothing(std::span<const std::byte> bytes, size_t* size, void* output) {
  const bool fits = output == nullptr || *size >= bytes.size();
  *size = fits ? bytes.size() : 0;
  if (output != nullptr) std::copy_n(bytes.begin(), *size, static_cast<std::byte*>(output));
  return fits ? VK_SUCCESS : VK_INCOMPLETE;
}

/// Element `index` of an array whose elements are `stride` bytes apart.
template <typename Element>
const Element& stridedAt(const Element* first, size_t stride, size_t index) {
  return *reinterpret_cast<const Element*>(reinterpret_cast<const std::byte*>(first) + index * stride);
}

}  // namespace weir::icd
