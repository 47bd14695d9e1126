#include "icd/device/features.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "icd/api_tables.hpp"
#include "icd/structs.hpp"

namespace weir::icd {
namespace {

const FeatureStruct* findFeatureStruct(VkStructureType type) {
  const auto structs = featureStructs();
  const auto found = std::ranges::find(structs, type, &FeatureStruct::type);
  return found != structs.end() ? &*found : nullptr;
}

void requireFeaturesInChain(const void* chain) {
  for (const auto* link = static_cast<const VkBaseInStructure*>(chain); link != nullptr; link = link->pNext) {
    const FeatureStruct* known = findFeatureStruct(link->sType);
    if (known == nullptr) continue;
    const auto* wanted = reinterpret_cast<const VkBool32*>(link + 1);
    for (uint32_t index = 0; index < known->count; ++index) {
      if (wanted[index] != VK_FALSE && (known->supported >> index & 1) == 0) throw Error(VK_ERROR_FEATURE_NOT_PRESENT);
    }
  }
}

}  // namespace

std::vector<std::string_view> requireExtensions(std::span<const VkExtensionProperties> supported,
                                                std::span<const char* const> names) {
  std::vector<std::string_view> enabled;
  for (const std::string_view name : names) {
    const auto found = std::ranges::find_if(supported, [name](const auto& each) { return each.extensionName == name; });
    if (found == supported.end()) throw Error(VK_ERROR_EXTENSION_NOT_PRESENT);
    enabled.emplace_back(found->extensionName);
  }
  return enabled;
}

void requireFeatures(const VkDeviceCreateInfo& info) {
  requireFeaturesInChain(info.pNext);
  if (info.pEnabledFeatures == nullptr) return;
  const VkPhysicalDeviceFeatures2 chained{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, nullptr,
                                          *info.pEnabledFeatures};
  requireFeaturesInChain(&chained);
}

void vkGetPhysicalDeviceFeatures2(VkPhysicalDevice /*device*/, VkPhysicalDeviceFeatures2* features) {
  for (auto* link = reinterpret_cast<VkBaseOutStructure*>(features); link != nullptr; link = link->pNext) {
    const FeatureStruct* known = findFeatureStruct(link->sType);
    if (known == nullptr) continue;
    auto* values = reinterpret_cast<VkBool32*>(link + 1);
    for (uint32_t index = 0; index < known->count; ++index) values[index] = known->supported >> index & 1;
  }
}

void vkGetPhysicalDeviceFeatures(VkPhysicalDevice device, VkPhysicalDeviceFeatures* features) {
  VkPhysicalDeviceFeatures2 chained{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
  vkGetPhysicalDeviceFeatures2(device, &chained);
  *features = chained.features;
}

VkResult vkEnumerateDeviceExtensionProperties(VkPhysicalDevice /*device*/, const char* layer, uint32_t* count,
                                              VkExtensionProperties* extensions) {
  return layer != nullptr ? VK_ERROR_LAYER_NOT_PRESENT : enumerate(deviceExtensions(), count, extensions);
}

}  // namespace weir::icd
