#pragma once

#include <memory>
#include <optional>

#include "icd/object.hpp"
#include "icd/wsi/x11_window.hpp"

namespace weir::icd {

class Surface : public Object<Surface, VkSurfaceKHR> {
 public:
  /// Without a window it is headless.
  explicit Surface(std::unique_ptr<X11Window> window) : window_(std::move(window)) {}

  /// For a platform that only another driver has, such as Wayland, the loader hands over a surface of its own making.
  static bool isForeign(VkSurfaceKHR handle);

  X11Window* window() const { return window_.get(); }
  /// Empty if it has whatever size its swapchain has.
  std::optional<VkExtent2D> extent() const { return window_ ? std::optional(window_->extent()) : std::nullopt; }

 private:
  std::unique_ptr<X11Window> window_;
};

}  // namespace weir::icd
