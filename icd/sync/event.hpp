#pragma once

#include <atomic>

#include "icd/device/device.hpp"

namespace weir::icd {

class Event : public Object<Event, VkEvent> {
 public:
  explicit Event(Device& device) : device_(device) {}

  bool isSet() const { return isSet_; }
  void set();
  void reset() { isSet_ = false; }

 private:
  Device& device_;
  std::atomic<bool> isSet_ = false;
};

}  // namespace weir::icd
