#pragma once

#include "generated/entry_points.h"

namespace weir::icd {

/// Null unless `name` is a command whose first parameter is a physical device.
PFN_vkVoidFunction findPhysicalDeviceCommand(const char* name);

}  // namespace weir::icd
