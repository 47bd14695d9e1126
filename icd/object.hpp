#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include "icd/structs.hpp"

namespace weir::icd {

/// Host memory from an application's callbacks, or else from the heap.
class Allocator {
 public:
  Allocator() = default;
  /// The more specific allocator: `callbacks`, unless that is null.
  Allocator overriddenBy(const VkAllocationCallbacks* callbacks) const;

  /// Throws std::bad_alloc.
  void* allocate(size_t size, size_t alignment, VkSystemAllocationScope scope) const;
  void free(void* memory) const;
  const VkAllocationCallbacks* callbacks() const { return callbacks_.pfnAllocation != nullptr ? &callbacks_ : nullptr; }

 private:
  VkAllocationCallbacks callbacks_{};
};

/// The allocator for a child of `device`.
Allocator allocatorFor(VkDevice device, const VkAllocationCallbacks* callbacks);

/// What every handle points to.
class ObjectHeader {
 public:
  ObjectHeader() = default;
  ObjectHeader(const ObjectHeader&) = delete;
  ObjectHeader& operator=(const ObjectHeader&) = delete;

  // The caller holds the device's lock on private data.
  uint64_t privateData(uint64_t slot) const;
  void setPrivateData(uint64_t slot, uint64_t value);

 protected:
  ~ObjectHeader();

 private:
  static constexpr uintptr_t kLoaderMagic = 0x01CDC0DE;
  struct PrivateDatum;

  /// In a dispatchable object, the loader replaces this first word with its dispatch table.
  [[maybe_unused]] uintptr_t loaderData_ = kLoaderMagic;
  PrivateDatum* privateData_ = nullptr;
};

/// Ties a class to its handle type.
template <typename Self, typename VulkanHandle, VkSystemAllocationScope kScope = VK_SYSTEM_ALLOCATION_SCOPE_OBJECT>
class Object : public ObjectHeader {
 public:
  using Handle = VulkanHandle;

  static Self* fromOptional(Handle handle) { return static_cast<Self*>(reinterpret_cast<ObjectHeader*>(handle)); }
  static Self& from(Handle handle) { return static_cast<Self&>(*reinterpret_cast<ObjectHeader*>(handle)); }
  Handle handle() { return reinterpret_cast<Handle>(static_cast<ObjectHeader*>(this)); }

  /// Leaves `result` null if it throws.
  template <typename... Arguments>
  static VkResult create(const Allocator& allocator, Handle* result, Arguments&&... arguments) {
    *result = VK_NULL_HANDLE;
    void* memory = allocator.allocate(sizeof(Self), alignof(Self), kScope);
    try {
      *result = (new (memory) Self(std::forward<Arguments>(arguments)...))->handle();
    } catch (...) {
      allocator.free(memory);
      throw;
    }
    return VK_SUCCESS;
  }

  /// `allocator` is a copy, as it may be the object's own.
  static void destroy(Allocator allocator, Handle handle) {
    if (Self* object = fromOptional(handle)) {
      std::destroy_at(object);
      allocator.free(object);
    }
  }

 private:
  Object() = default;
  friend Self;
};

}  // namespace weir::icd
