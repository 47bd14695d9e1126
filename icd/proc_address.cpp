#include "icd/proc_address.hpp"

#include <algorithm>

#include "icd/api_tables.hpp"
#include "icd/device/device.hpp"

namespace weir::icd {
namespace {

template <typename Predicate>
PFN_vkVoidFunction findCommand(const char* name, Predicate isAvailable) {
  if (name == nullptr) return nullptr;
  const auto entries = std::ranges::equal_range(commandTable(), std::string_view(name), {}, &CommandEntry::name);
  const auto found = std::ranges::find_if(entries, isAvailable);
  return found != entries.end() ? found->function : nullptr;
}

}  // namespace

PFN_vkVoidFunction findPhysicalDeviceCommand(const char* name) {
  return findCommand(name, [](const CommandEntry& entry) { return entry.level == CommandLevel::PhysicalDevice; });
}

// The loader hides the instance commands that an application has not enabled, and uses some of them itself.
PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance instance, const char* name) {
  return findCommand(name, [instance](const CommandEntry& entry) {
    return entry.name == "vkGetInstanceProcAddr" || (entry.level == CommandLevel::Global) == (instance == nullptr);
  });
}

PFN_vkVoidFunction vkGetDeviceProcAddr(VkDevice handle, const char* name) {
  const Device& device = Device::from(handle);
  return findCommand(name, [&device](const CommandEntry& entry) {
    if (entry.level != CommandLevel::Device) return false;
    return entry.extension.empty() ? entry.coreVersion <= device.apiVersion() : device.hasEnabled(entry.extension);
  });
}

}  // namespace weir::icd
