#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "base/vulkan.hpp"

namespace weir::icd {

/// Gives the table's own copy of each name. Throws Error if one is not in it.
std::vector<std::string_view> requireExtensions(std::span<const VkExtensionProperties> supported,
                                                std::span<const char* const> names);

/// Throws Error if the device would have a feature that Weir lacks.
void requireFeatures(const VkDeviceCreateInfo& info);

}  // namespace weir::icd
