#pragma once

#include <memory>
#include <vector>

#include "icd/object.hpp"
#include "jit/descriptor.hpp"

namespace weir::icd {

struct SetBinding {
  uint32_t number = 0;
  jit::BindingStorage storage = jit::BindingStorage::Set;
  uint32_t offset = 0;  ///< In bytes.
  uint32_t count = 0;   ///< Descriptors, or an inline block's bytes.
  std::vector<jit::Descriptor> immutableSamplers;

  size_t elementBytes() const { return storage == jit::BindingStorage::Inline ? 1 : sizeof(jit::Descriptor); }
};

/// Where each binding is in a set's memory. Dynamic buffers come first, in the order of their dynamic offsets, and the
/// rest follow by number, which puts a binding of variable count last.
class SetLayout {
 public:
  explicit SetLayout(const VkDescriptorSetLayoutCreateInfo& info);

  /// Those that are not empty, by number.
  std::span<const SetBinding> bindings() const { return bindings_; }
  /// Those from `number` on.
  std::span<const SetBinding> bindingsFrom(uint32_t number) const;
  uint32_t dynamicCount() const { return dynamicCount_; }
  bool hasSampledImages() const { return hasSampledImages_; }

  /// A multiple of a descriptor's size.
  size_t bytes(uint32_t variableCount = 0) const;
  /// Puts the immutable samplers into a set's memory.
  void writeImmutableSamplers(std::span<std::byte> memory) const;

 private:
  std::vector<SetBinding> bindings_;
  uint32_t dynamicCount_ = 0;
  size_t bytes_ = 0;
  bool hasVariableCount_ = false;
  bool hasSampledImages_ = false;
};

/// Sets and pipeline layouts share the layout, because they may outlive this object.
class DescriptorSetLayout : public Object<DescriptorSetLayout, VkDescriptorSetLayout> {
 public:
  explicit DescriptorSetLayout(const VkDescriptorSetLayoutCreateInfo& info)
      : layout_(std::make_shared<SetLayout>(info)) {}
  const std::shared_ptr<const SetLayout>& layout() const { return layout_; }

 private:
  std::shared_ptr<const SetLayout> layout_;
};

}  // namespace weir::icd
