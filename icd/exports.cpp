// The library's only exported symbols: the interface between the loader and a driver.
// Like startup.cpp, this runs on any x86-64 CPU, and so calls no inline function.

#include <cstring>

#include "icd/proc_address.hpp"
#include "icd/startup.hpp"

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
  if (!weir::icd::isCpuSupported()) return VK_ERROR_INCOMPATIBLE_DRIVER;
  if (*version > kLoaderInterfaceVersion) *version = kLoaderInterfaceVersion;
  return VK_SUCCESS;
}

PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance /*instance*/, const char* name) {
  return weir::icd::isCpuSupported() ? weir::icd::findPhysicalDeviceCommand(name) : nullptr;
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char* name) {
  if (name == nullptr) return nullptr;
  if (std::strcmp(name, "vk_icdNegotiateLoaderICDInterfaceVersion") == 0) {
    return reinterpret_cast<PFN_vkVoidFunction>(&vk_icdNegotiateLoaderICDInterfaceVersion);
  }
  if (std::strcmp(name, "vk_icdGetPhysicalDeviceProcAddr") == 0) {
    return reinterpret_cast<PFN_vkVoidFunction>(&vk_icdGetPhysicalDeviceProcAddr);
  }
  return weir::icd::isCpuSupported() ? weir::icd::vkGetInstanceProcAddr(instance, name) : nullptr;
}
}
#pragma GCC visibility pop
