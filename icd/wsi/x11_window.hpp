#pragma once

#include <memory>

#include "icd/wsi/platforms.hpp"
#include "image/surface.hpp"

/// The X libraries are loaded on first use, so that Weir also works where there are none.
/// Without them, or once a window is gone, these throw VK_ERROR_SURFACE_LOST_KHR.
namespace weir::icd {

xcb_connection_t* connectionOf(Display* display);
/// How the visual's pixels are laid out, or VK_FORMAT_UNDEFINED unless they have 8 or 10 bits a colour in 32.
VkFormat formatOfVisual(xcb_connection_t* connection, xcb_visualid_t visual);

class X11Window {
 public:
  X11Window(xcb_connection_t* connection, xcb_window_t window) : connection_(connection), window_(window) {}

  VkExtent2D extent() const;
  /// That of its visual.
  VkFormat format() const;

 private:
  friend class X11Presenter;
  xcb_connection_t* connection_;
  xcb_window_t window_;
};

/// Shows frames of one size in a window, through shared memory if the server can see it.
class X11Presenter {
 public:
  X11Presenter(const X11Window& window, VkExtent2D extent);
  ~X11Presenter();

  /// Returns the window's size, once the server has taken the frame.
  VkExtent2D show(const image::Surface& frame);

 private:
  class SharedSegment;
  void sendInPieces(const image::Surface& frame) const;

  X11Window window_;
  uint8_t depth_;
  VkFormat format_;
  std::unique_ptr<SharedSegment> segment_;
  uint32_t graphicsContext_;
};

}  // namespace weir::icd
