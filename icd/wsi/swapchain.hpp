#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "icd/resources/device_memory.hpp"
#include "icd/resources/image.hpp"
#include "icd/wsi/surface.hpp"

namespace weir::icd {

/// Presenting copies the image out before it returns, so any image that the application does not hold is free.
class Swapchain : public Object<Swapchain, VkSwapchainKHR> {
 public:
  explicit Swapchain(const VkSwapchainCreateInfoKHR& info);

  std::vector<VkImage> images();
  std::byte* memoryOf(uint32_t image) const { return slots_.at(image).memory.at(0); }

  /// Empty if the application holds them all.
  std::optional<uint32_t> acquire();
  VkResult present(uint32_t image);
  /// VK_SUBOPTIMAL_KHR once the window has been seen at another size.
  VkResult status() const { return status_; }

 private:
  struct Slot {
    explicit Slot(const VkImageCreateInfo& info) : image(info), memory(image.layout().size()) {
      image.bind(memory.at(0));
    }
    Image image;
    DeviceMemory memory;
  };

  std::deque<Slot> slots_;
  std::deque<uint32_t> free_;
  std::optional<X11Presenter> presenter_;
  VkResult status_ = VK_SUCCESS;
};

}  // namespace weir::icd
