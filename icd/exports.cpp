// The library's only exported symbols: the interface between the loader and a driver.

#include <algorithm>
#include <string_view>

#include "icd/proc_address.hpp"

namespace {

constexpr uint32_t kLoaderInterfaceVersion = 7;

}  // namespace

// The linker sends the library's static destructors here, LLVM's among them, and they are dropped. A host may exit with
// a device alive, whose threads would still be using those objects.
// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int __wrap___cxa_atexit(void (*)(void*), void*, void*) { return 0; }

#pragma GCC visibility push(default)
extern "C" {

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  *version = std::min(*version, kLoaderInterfaceVersion);
  return VK_SUCCESS;
}

PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance /*instance*/, const char* name) {
  return weir::icd::findPhysicalDeviceCommand(name);
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char* name) {
  if (name == nullptr) return nullptr;
  if (std::string_view(name) == "vk_icdNegotiateLoaderICDInterfaceVersion") {
    return reinterpret_cast<PFN_vkVoidFunction>(&vk_icdNegotiateLoaderICDInterfaceVersion);
  }
  if (std::string_view(name) == "vk_icdGetPhysicalDeviceProcAddr") {
    return reinterpret_cast<PFN_vkVoidFunction>(&vk_icdGetPhysicalDeviceProcAddr);
  }
  return weir::icd::vkGetInstanceProcAddr(instance, name);
}
}
#pragma GCC visibility pop
