#include "icd/descriptors/descriptor_pool.hpp"

#include "icd/resources/device_memory.hpp"

namespace weir::icd {
namespace {

size_t descriptorBytesOf(const VkDescriptorPoolCreateInfo& info) {
  // Each inline block is padded to whole descriptors.
  const auto* inlineBlocks = findInChain<VkDescriptorPoolInlineUniformBlockCreateInfo>(info.pNext);
  size_t bytes = inlineBlocks != nullptr ? inlineBlocks->maxInlineUniformBlockBindings * sizeof(jit::Descriptor) : 0;
  for (const VkDescriptorPoolSize& size : std::span(info.pPoolSizes, info.poolSizeCount)) {
    bytes +=
        size.descriptorCount * (size.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? 1 : sizeof(jit::Descriptor));
  }
  return bytes;
}

}  // namespace

DescriptorPool::DescriptorPool(const VkDescriptorPoolCreateInfo& info, const Allocator& allocator)
    : allocator_(allocator), setsLeft_(info.maxSets), descriptorBytesLeft_(descriptorBytesOf(info)) {
  const size_t bytes = setsLeft_ * sizeof(DescriptorSet) + descriptorBytesLeft_;
  void* memory =
      allocator_.allocate(bytes + kReadablePadding, alignof(DescriptorSet), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
  block_ = {static_cast<std::byte*>(memory), bytes};
}

DescriptorPool::~DescriptorPool() {
  reset();
  allocator_.free(block_.data());
}

AddressRange DescriptorPool::gapAfter(DescriptorSet* set) {
  std::byte* start = set != nullptr ? std::to_address(set->memory().end()) : block_.data();
  DescriptorSet* following = linkAfter(set);
  return {start, following != nullptr ? reinterpret_cast<std::byte*>(following) : std::to_address(block_.end())};
}

bool DescriptorPool::moveCursorToGap(size_t bytes) {
  const DescriptorSet* const start = cursor_;
  while (gapAfter(cursor_).size() < bytes) {
    cursor_ = linkAfter(cursor_);
    if (cursor_ == start) return false;
  }
  return true;
}

VkResult DescriptorPool::allocate(const std::shared_ptr<const SetLayout>& layout, uint32_t variableCount,
                                  VkDescriptorSet& result) {
  const size_t bytes = layout->bytes(variableCount);
  if (setsLeft_ == 0 || bytes > descriptorBytesLeft_) return VK_ERROR_OUT_OF_POOL_MEMORY;
  if (!moveCursorToGap(sizeof(DescriptorSet) + bytes)) return VK_ERROR_FRAGMENTED_POOL;

  auto* set = new (gapAfter(cursor_).data()) DescriptorSet(layout, bytes);
  set->previous_ = cursor_;
  set->next_ = std::exchange(linkAfter(cursor_), set);
  if (set->next_ != nullptr) set->next_->previous_ = set;
  cursor_ = set;
  --setsLeft_;
  descriptorBytesLeft_ -= bytes;
  result = set->handle();
  return VK_SUCCESS;
}

void DescriptorPool::free(DescriptorSet& set) {
  linkAfter(set.previous_) = set.next_;
  if (set.next_ != nullptr) set.next_->previous_ = set.previous_;
  cursor_ = set.previous_;
  ++setsLeft_;
  descriptorBytesLeft_ += set.bytes_;
  std::destroy_at(&set);
}

void DescriptorPool::reset() {
  while (first_ != nullptr) free(*first_);
}

VkResult vkCreateDescriptorPool(VkDevice device, const VkDescriptorPoolCreateInfo* info,
                                const VkAllocationCallbacks* callbacks, VkDescriptorPool* pool) {
  const Allocator allocator = allocatorFor(device, callbacks);
  return DescriptorPool::create(allocator, pool, *info, allocator);
}

void vkDestroyDescriptorPool(VkDevice device, VkDescriptorPool pool, const VkAllocationCallbacks* callbacks) {
  DescriptorPool::destroy(allocatorFor(device, callbacks), pool);
}

VkResult vkResetDescriptorPool(VkDevice /*device*/, VkDescriptorPool pool, VkDescriptorPoolResetFlags /*flags*/) {
  DescriptorPool::from(pool).reset();
  return VK_SUCCESS;
}

VkResult vkAllocateDescriptorSets(VkDevice device, const VkDescriptorSetAllocateInfo* info, VkDescriptorSet* sets) {
  const auto* variable = findInChain<VkDescriptorSetVariableDescriptorCountAllocateInfo>(info->pNext);
  const bool hasCounts = variable != nullptr && variable->descriptorSetCount != 0;
  DescriptorPool& pool = DescriptorPool::from(info->descriptorPool);
  for (uint32_t index = 0; index < info->descriptorSetCount; ++index) {
    const VkResult result = pool.allocate(DescriptorSetLayout::from(info->pSetLayouts[index]).layout(),
                                          hasCounts ? variable->pDescriptorCounts[index] : 0, sets[index]);
    if (result == VK_SUCCESS) continue;
    vkFreeDescriptorSets(device, info->descriptorPool, index, sets);
    std::fill_n(sets, info->descriptorSetCount, VK_NULL_HANDLE);
    return result;
  }
  return VK_SUCCESS;
}

VkResult vkFreeDescriptorSets(VkDevice /*device*/, VkDescriptorPool pool, uint32_t count, const VkDescriptorSet* sets) {
  for (VkDescriptorSet set : std::span(sets, count)) {
    if (set != VK_NULL_HANDLE) DescriptorPool::from(pool).free(DescriptorSet::from(set));
  }
  return VK_SUCCESS;
}

}  // namespace weir::icd
