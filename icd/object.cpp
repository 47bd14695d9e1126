#include "icd/object.hpp"

#include <cstdlib>
#include <new>

#include "base/bits.hpp"

namespace weir::icd {

Allocator Allocator::overriddenBy(const VkAllocationCallbacks* callbacks) const {
  Allocator result = *this;
  if (callbacks != nullptr) result.callbacks_ = *callbacks;
  return result;
}

void* Allocator::allocate(size_t size, size_t alignment, VkSystemAllocationScope scope) const {
  alignment = std::max(alignment, alignof(std::max_align_t));
  void* memory = callbacks() != nullptr ? callbacks_.pfnAllocation(callbacks_.pUserData, size, alignment, scope)
                                        : std::aligned_alloc(alignment, alignUp(size, alignment));
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

void Allocator::free(void* memory) const {
  if (callbacks() != nullptr) {
    callbacks_.pfnFree(callbacks_.pUserData, memory);
  } else {
    std::free(memory);
  }
}

struct ObjectHeader::PrivateDatum {
  uint64_t slot;
  uint64_t value;
  PrivateDatum* next;
};

ObjectHeader::~ObjectHeader() {
  while (privateData_ != nullptr) delete std::exchange(privateData_, privateData_->next);
}

uint64_t ObjectHeader::privateData(uint64_t slot) const {
  for (const PrivateDatum* datum = privateData_; datum != nullptr; datum = datum->next) {
    if (datum->slot == slot) return datum->value;
  }
  return 0;
}

void ObjectHeader::setPrivateData(uint64_t slot, uint64_t value) {
  PrivateDatum** link = &privateData_;
  while (*link != nullptr && (*link)->slot != slot) link = &(*link)->next;
  if (*link == nullptr) *link = new PrivateDatum{.slot = slot};
  (*link)->value = value;
}

}  // namespace weir::icd
