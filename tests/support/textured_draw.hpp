#pragma once

#include "tests/support/driver_test.hpp"

namespace weir::test {

/// For the tests that make memory run out: it makes most kinds of object, records enough to need several blocks of
/// command memory, and keeps every thread busy with capture and with pixels.
class TexturedDraw {
 public:
  /// Throws kit::Error where a command fails.
  bool isRightOn(const kit::Device& owner) const;

 private:
  static kit::GraphicsState makeState();

  kit::GraphicsState state_ = makeState();
};

/// A queue has no way to report it but to lose the device.
inline bool meansOutOfMemory(VkResult result) {
  return result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY ||
         result == VK_ERROR_DEVICE_LOST;
}

}  // namespace weir::test
