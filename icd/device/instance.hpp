#pragma once

#include <string_view>
#include <vector>

#include "icd/device/physical_device.hpp"
#include "icd/object.hpp"

namespace weir::icd {

class Instance : public Object<Instance, VkInstance, VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE> {
 public:
  Instance(const VkInstanceCreateInfo& info, const Allocator& allocator);

  const Allocator& allocator() const { return allocator_; }
  /// The version that the application asked for.
  uint32_t apiVersion() const { return apiVersion_; }
  std::span<const std::string_view> extensions() const { return extensions_; }
  PhysicalDevice& physicalDevice() { return physicalDevice_; }

 private:
  Allocator allocator_;
  uint32_t apiVersion_ = VK_API_VERSION_1_0;
  std::vector<std::string_view> extensions_;
  PhysicalDevice physicalDevice_{*this};
};

}  // namespace weir::icd
