#include "icd/descriptors/set_writer.hpp"

#include "base/bits.hpp"
#include "icd/resources/buffer.hpp"
#include "icd/resources/views.hpp"

namespace weir::icd {
namespace {

/// Walks a set's elements: descriptors, or an inline block's bytes. Past a binding's end, it goes on with the next.
class Cursor {
 public:
  Cursor(SetView set, uint32_t binding, uint32_t element)
      : memory_(set.memory), binding_(set.layout.bindingsFrom(binding).data()), element_(element) {}

  /// The next element, after which binding() is the one that holds it.
  std::byte* next() {
    while (element_ >= binding_->count) element_ -= binding_++->count;
    return memory_ + binding_->offset + element_++ * binding_->elementBytes();
  }
  const SetBinding& binding() const { return *binding_; }

 private:
  std::byte* memory_;
  const SetBinding* binding_;
  uint32_t element_;
};

jit::Descriptor& descriptorAt(std::byte* element) { return *reinterpret_cast<jit::Descriptor*>(element); }

template <typename View>
jit::Descriptor describeView(typename View::Handle handle) {
  const View* view = View::fromOptional(handle);
  if (view == nullptr) return {};
  return {.address = &view->data(), .imageKey = view->data().key};
}

jit::Descriptor describeBuffer(const VkDescriptorBufferInfo& info) {
  const AddressRange range = rangeOf(info.buffer, info.offset, info.range);
  return {.address = range.data(), .size = static_cast<uint32_t>(range.size())};
}

/// Reads only the handles that the type uses: the others may dangle.
jit::Descriptor describeImage(VkDescriptorType type, const VkDescriptorImageInfo& info, bool samplerIsImmutable) {
  jit::Descriptor descriptor =
      type != VK_DESCRIPTOR_TYPE_SAMPLER ? describeView<ImageView>(info.imageView) : jit::Descriptor();
  const bool hasSampler = type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  if (hasSampler && !samplerIsImmutable && info.sampler != VK_NULL_HANDLE) {
    const jit::SamplerData& sampler = Sampler::from(info.sampler).data();
    descriptor.sampler = &sampler;
    descriptor.samplerKey = sampler.key;
  }
  return descriptor;
}

enum class InfoKind : uint8_t { Image, Buffer, TexelBuffer, Bytes };

InfoKind infoKindOf(VkDescriptorType type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: return InfoKind::Buffer;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return InfoKind::TexelBuffer;
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK: return InfoKind::Bytes;
    default: return InfoKind::Image;
  }
}

jit::Descriptor describe(VkDescriptorType type, const std::byte* info, const SetBinding& binding) {
  switch (infoKindOf(type)) {
    case InfoKind::Buffer: return describeBuffer(readUnaligned<VkDescriptorBufferInfo>(info));
    case InfoKind::TexelBuffer: return describeView<BufferView>(readUnaligned<VkBufferView>(info));
    default: return describeImage(type, readUnaligned<VkDescriptorImageInfo>(info), !binding.immutableSamplers.empty());
  }
}

void store(jit::Descriptor value, jit::Descriptor& destination, const SetBinding& binding) {
  if (!binding.immutableSamplers.empty()) {
    value.sampler = destination.sampler;
    value.samplerKey = destination.samplerKey;
  }
  destination = value;
}

}  // namespace

void writeDescriptors(SetView set, const VkDescriptorUpdateTemplateEntry& entry, const void* data) {
  const std::byte* source = static_cast<const std::byte*>(data) + entry.offset;
  Cursor cursor(set, entry.dstBinding, entry.dstArrayElement);
  for (uint32_t index = 0; index < entry.descriptorCount; ++index) {
    std::byte* element = cursor.next();
    if (entry.descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
      *element = source[index];
    } else {
      store(describe(entry.descriptorType, source + index * entry.stride, cursor.binding()), descriptorAt(element),
            cursor.binding());
    }
  }
}

void writeDescriptors(SetView set, const VkWriteDescriptorSet& write) {
  const auto writeFrom = [&]<typename Info>(const Info* infos) {
    writeDescriptors(
        set, {write.dstBinding, write.dstArrayElement, write.descriptorCount, write.descriptorType, 0, sizeof(Info)},
        infos);
  };
  switch (infoKindOf(write.descriptorType)) {
    case InfoKind::Image: return writeFrom(write.pImageInfo);
    case InfoKind::Buffer: return writeFrom(write.pBufferInfo);
    case InfoKind::TexelBuffer: return writeFrom(write.pTexelBufferView);
    case InfoKind::Bytes:
      return writeFrom(
          static_cast<const std::byte*>(findInChain<VkWriteDescriptorSetInlineUniformBlock>(write.pNext)->pData));
  }
}

void copyDescriptors(SetView source, SetView destination, const VkCopyDescriptorSet& copy) {
  Cursor reader(source, copy.srcBinding, copy.srcArrayElement);
  Cursor writer(destination, copy.dstBinding, copy.dstArrayElement);
  for (uint32_t index = 0; index < copy.descriptorCount; ++index) {
    std::byte* from = reader.next();
    std::byte* to = writer.next();
    if (writer.binding().storage == jit::BindingStorage::Inline) {
      *to = *from;
    } else {
      store(descriptorAt(from), descriptorAt(to), writer.binding());
    }
  }
}

}  // namespace weir::icd
