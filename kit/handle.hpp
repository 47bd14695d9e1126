#pragma once

#include <vulkan/vulkan.h>

#include <iterator>
#include <stdexcept>
#include <string>
#include <utility>

namespace weir::kit {

class Error : public std::runtime_error {
 public:
  Error(VkResult result, const std::string& action)
      : std::runtime_error(action + " failed with VkResult " + std::to_string(result)), result_(result) {}

  VkResult result() const { return result_; }

 private:
  VkResult result_;
};

inline void check(VkResult result, const char* action) {
  if (result != VK_SUCCESS) throw Error(result, action);
}

/// The size of a container, in the type that Vulkan wants.
template <typename Container>
uint32_t countOf(const Container& container) {
  return static_cast<uint32_t>(std::size(container));
}

/// Owns one object of a device, and converts to its handle.
template <typename Handle>
class Owned {
 public:
  using Destroy = void (*)(VkDevice, Handle, const VkAllocationCallbacks*);

  Owned() = default;
  Owned(VkDevice device, Handle handle, Destroy destroy) : device_(device), handle_(handle), destroy_(destroy) {}
  Owned(Owned&& other) noexcept { swap(other); }
  Owned& operator=(Owned&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Owned() {
    if (handle_ != VK_NULL_HANDLE) destroy_(device_, handle_, nullptr);
  }

  operator Handle() const { return handle_; }
  /// For commands that take an array of handles.
  const Handle* pointer() const { return &handle_; }

 private:
  void swap(Owned& other) noexcept {
    std::swap(device_, other.device_);
    std::swap(handle_, other.handle_);
    std::swap(destroy_, other.destroy_);
  }

  VkDevice device_ = VK_NULL_HANDLE;
  Handle handle_ = VK_NULL_HANDLE;
  Destroy destroy_ = nullptr;
};

/// Creates any object: `auto fence = create(device, vkCreateFence, vkDestroyFence, {.sType = ...})`.
template <typename Handle, typename Info>
Owned<Handle> create(VkDevice device,
                     VkResult (*construct)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                     typename Owned<Handle>::Destroy destroy, const std::type_identity_t<Info>& info) {
  Handle handle = VK_NULL_HANDLE;
  const VkResult result = construct(device, &info, nullptr, &handle);
  if (result != VK_SUCCESS) throw Error(result, "Creating an object of structure type " + std::to_string(info.sType));
  return {device, handle, destroy};
}

}  // namespace weir::kit
