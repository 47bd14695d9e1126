#include "icd/descriptors/set_layout.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "base/error.hpp"
#include "icd/device/properties.hpp"
#include "icd/resources/views.hpp"

namespace weir::icd {
namespace {

/// Offsets within a set are 32-bit, and this leaves them far from overflowing.
constexpr uint64_t kMaxDescriptorsInSet = uint64_t{16} * kMaxDescriptors;

jit::BindingStorage storageOf(VkDescriptorType type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: return jit::BindingStorage::Dynamic;
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK: return jit::BindingStorage::Inline;
    default: return jit::BindingStorage::Set;
  }
}

bool mayBeSampledImage(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER ||
         type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT;
}

SetBinding bindingOf(const VkDescriptorSetLayoutBinding& info) {
  SetBinding binding{.number = info.binding, .storage = storageOf(info.descriptorType), .count = info.descriptorCount};
  const bool hasSamplers = info.descriptorType == VK_DESCRIPTOR_TYPE_SAMPLER ||
                           info.descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  if (hasSamplers && info.pImmutableSamplers != nullptr) {
    for (VkSampler sampler : std::span(info.pImmutableSamplers, info.descriptorCount)) {
      const jit::SamplerData& data = Sampler::from(sampler).data();
      binding.immutableSamplers.push_back({.sampler = &data, .samplerKey = data.key});
    }
  }
  return binding;
}

const VkDescriptorSetLayoutBinding* findVariableBinding(const VkDescriptorSetLayoutCreateInfo& info) {
  const auto* flags = findInChain<VkDescriptorSetLayoutBindingFlagsCreateInfo>(info.pNext);
  for (uint32_t index = 0; flags != nullptr && index < flags->bindingCount; ++index) {
    if ((flags->pBindingFlags[index] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT) != 0)
      return &info.pBindings[index];
  }
  return nullptr;
}

uint64_t totalCount(const VkDescriptorSetLayoutCreateInfo& info) {
  uint64_t total = 0;
  for (const auto& binding : std::span(info.pBindings, info.bindingCount)) total += binding.descriptorCount;
  return total;
}

size_t bytesOf(const SetBinding& binding, uint32_t count) {
  return alignUp(count * binding.elementBytes(), sizeof(jit::Descriptor));
}

}  // namespace

SetLayout::SetLayout(const VkDescriptorSetLayoutCreateInfo& info) {
  if (totalCount(info) > kMaxDescriptorsInSet)
    throw Error(VK_ERROR_OUT_OF_DEVICE_MEMORY, "a descriptor set layout is too large");
  const VkDescriptorSetLayoutBinding* variable = findVariableBinding(info);
  hasVariableCount_ = variable != nullptr && variable->descriptorCount != 0;

  for (const auto& binding : std::span(info.pBindings, info.bindingCount)) {
    if (binding.descriptorCount != 0) bindings_.push_back(bindingOf(binding));
    hasSampledImages_ |= mayBeSampledImage(binding.descriptorType);
  }
  std::ranges::sort(bindings_, {}, &SetBinding::number);

  const auto place = [this](bool dynamic) {
    for (SetBinding& binding : bindings_) {
      if ((binding.storage == jit::BindingStorage::Dynamic) != dynamic) continue;
      binding.offset = bytes_;
      bytes_ += bytesOf(binding, binding.count);
    }
  };
  place(true);
  dynamicCount_ = bytes_ / sizeof(jit::Descriptor);
  place(false);
}

std::span<const SetBinding> SetLayout::bindingsFrom(uint32_t number) const {
  return {std::ranges::lower_bound(bindings_, number, {}, &SetBinding::number), bindings_.end()};
}

size_t SetLayout::bytes(uint32_t variableCount) const {
  return hasVariableCount_ ? bindings_.back().offset + bytesOf(bindings_.back(), variableCount) : bytes_;
}

void SetLayout::writeImmutableSamplers(std::span<std::byte> memory) const {
  for (const SetBinding& binding : bindings_) {
    auto* descriptors = reinterpret_cast<jit::Descriptor*>(memory.data() + binding.offset);
    const size_t count =
        std::min(binding.immutableSamplers.size(), (memory.size() - binding.offset) / sizeof(jit::Descriptor));
    for (size_t index = 0; index < count; ++index) {
      descriptors[index].sampler = binding.immutableSamplers[index].sampler;
      descriptors[index].samplerKey = binding.immutableSamplers[index].samplerKey;
    }
  }
}

VkResult vkCreateDescriptorSetLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo* info,
                                     const VkAllocationCallbacks* callbacks, VkDescriptorSetLayout* layout) {
  return DescriptorSetLayout::create(allocatorFor(device, callbacks), layout, *info);
}

void vkDestroyDescriptorSetLayout(VkDevice device, VkDescriptorSetLayout layout,
                                  const VkAllocationCallbacks* callbacks) {
  DescriptorSetLayout::destroy(allocatorFor(device, callbacks), layout);
}

void vkGetDescriptorSetLayoutSupport(VkDevice /*device*/, const VkDescriptorSetLayoutCreateInfo* info,
                                     VkDescriptorSetLayoutSupport* support) {
  const uint64_t total = totalCount(*info);
  support->supported = total <= kMaxDescriptorsInSet ? VK_TRUE : VK_FALSE;

  uint32_t variableLimit = 0;
  if (const auto* variable = findVariableBinding(*info); variable != nullptr && support->supported != VK_FALSE) {
    const bool isInline = variable->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
    const uint64_t room = kMaxDescriptorsInSet - (total - variable->descriptorCount);
    variableLimit = std::min<uint64_t>(room, isInline ? kMaxInlineBlockBytes : kMaxDescriptors);
  }
  fillOutput<VkDescriptorSetVariableDescriptorCountLayoutSupport>(support->pNext,
                                                                  {.maxVariableDescriptorCount = variableLimit});
}

}  // namespace weir::icd
