#pragma once

#include <cstdint>

#include "base/vulkan.hpp"

// As much of the window systems as Vulkan's headers name. Xlib's own header would define macros such as None and Bool.
// NOLINTBEGIN(readability-identifier-naming)
struct xcb_connection_t;
using xcb_window_t = uint32_t;
using xcb_visualid_t = uint32_t;
using Display = struct _XDisplay;
using Window = unsigned long;
using VisualID = unsigned long;
// NOLINTEND(readability-identifier-naming)

#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>
