#pragma once

#include "icd/object.hpp"

namespace weir::icd {

class Instance;

/// The CPU. What it reports is in features.cpp, properties.cpp and format_properties.cpp.
class PhysicalDevice : public Object<PhysicalDevice, VkPhysicalDevice> {
 public:
  explicit PhysicalDevice(const Instance& instance) : instance_(instance) {}
  const Instance& instance() const { return instance_; }

 private:
  const Instance& instance_;
};

/// The size of the one memory heap.
VkDeviceSize heapSize();
/// The limit that is reported for an allocation or a buffer.
VkDeviceSize maxAllocationSize();

}  // namespace weir::icd
