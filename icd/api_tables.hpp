#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "base/vulkan.hpp"

/// The tables that registry/generate.py makes from vk.xml and registry/supported.py.
namespace weir::icd {

enum class CommandLevel : uint8_t { Global, Instance, PhysicalDevice, Device };

struct CommandEntry {
  std::string_view name;
  PFN_vkVoidFunction function;
  CommandLevel level;
  uint32_t coreVersion;        ///< 0 if an extension provides the command.
  std::string_view extension;  ///< Empty if a core version does.
};

/// A struct whose header is followed by VkBool32 features.
struct FeatureStruct {
  VkStructureType type;
  uint32_t count;
  uint64_t supported;  ///< A bit for each feature.
};

/// Sorted by name. A command has an entry for each of its providers.
std::span<const CommandEntry> commandTable();
std::span<const VkExtensionProperties> instanceExtensions();
std::span<const VkExtensionProperties> deviceExtensions();
std::span<const FeatureStruct> featureStructs();

}  // namespace weir::icd
