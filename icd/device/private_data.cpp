#include <atomic>

#include "icd/device/device.hpp"

namespace weir::icd {
namespace {

/// Objects keep their own data, under the slot's key. Keys are never reused, so a new slot finds no old data.
class PrivateDataSlot : public Object<PrivateDataSlot, VkPrivateDataSlot> {
 public:
  PrivateDataSlot() {
    static std::atomic<uint64_t> nextKey = 0;
    key_ = nextKey++;
  }
  uint64_t key() const { return key_; }

 private:
  uint64_t key_;
};

}  // namespace

VkResult vkCreatePrivateDataSlot(VkDevice device, const VkPrivateDataSlotCreateInfo* /*info*/,
                                 const VkAllocationCallbacks* callbacks, VkPrivateDataSlot* slot) {
  return PrivateDataSlot::create(allocatorFor(device, callbacks), slot);
}

void vkDestroyPrivateDataSlot(VkDevice device, VkPrivateDataSlot slot, const VkAllocationCallbacks* callbacks) {
  PrivateDataSlot::destroy(allocatorFor(device, callbacks), slot);
}

VkResult vkSetPrivateData(VkDevice device, VkObjectType /*type*/, uint64_t object, VkPrivateDataSlot slot,
                          uint64_t data) {
  const std::lock_guard lock(Device::from(device).privateDataMutex());
  reinterpret_cast<ObjectHeader*>(object)->setPrivateData(PrivateDataSlot::from(slot).key(), data);
  return VK_SUCCESS;
}

void vkGetPrivateData(VkDevice device, VkObjectType /*type*/, uint64_t object, VkPrivateDataSlot slot, uint64_t* data) {
  const std::lock_guard lock(Device::from(device).privateDataMutex());
  *data = reinterpret_cast<const ObjectHeader*>(object)->privateData(PrivateDataSlot::from(slot).key());
}

}  // namespace weir::icd
