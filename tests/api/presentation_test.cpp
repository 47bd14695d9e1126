#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

const kit::Device& presentingDevice() {
  kit::DeviceOptions options = validatedOptions();
  options.extensions.emplace_back(VK_KHR_SWAPCHAIN_EXTENSION_NAME);
  options.instanceExtensions = {VK_KHR_SURFACE_EXTENSION_NAME, VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME};
  return sharedDevice("presenting", options);
}

class PresentationTest : public DriverTest {
 protected:
  static constexpr uint32_t kImages = 3;

  PresentationTest() : DriverTest(presentingDevice()) {
    const VkHeadlessSurfaceCreateInfoEXT info{VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    kit::check(vkCreateHeadlessSurfaceEXT(device.instance(), &info, nullptr, &surface), "Creating a surface");
  }
  ~PresentationTest() override { vkDestroySurfaceKHR(device.instance(), surface, nullptr); }

  kit::Owned<VkSwapchainKHR> makeSwapchain(VkFormat format) const {
    return kit::create(device, vkCreateSwapchainKHR, vkDestroySwapchainKHR,
                       {.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                        .surface = surface,
                        .minImageCount = kImages,
                        .imageFormat = format,
                        .imageExtent = {5, 3},
                        .imageArrayLayers = 1,
                        .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
                        .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                        .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                        .presentMode = VK_PRESENT_MODE_FIFO_KHR});
  }

  /// Returns the image that it was given.
  uint32_t presentColor(VkSwapchainKHR swapchain, const VkClearColorValue& color) const {
    uint32_t count = 0;
    vkGetSwapchainImagesKHR(device, swapchain, &count, nullptr);
    std::vector<VkImage> images(count);
    vkGetSwapchainImagesKHR(device, swapchain, &count, images.data());
    const auto acquired = kit::create(device, vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO});
    uint32_t index = 0;
    EXPECT_EQ(vkAcquireNextImageKHR(device, swapchain, 0, VK_NULL_HANDLE, acquired, &index), VK_SUCCESS);
    EXPECT_EQ(vkWaitForFences(device, 1, acquired.pointer(), VK_TRUE, 0), VK_SUCCESS);

    run([&](kit::Commands& commands) {
      VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                   .image = images.at(index),
                                   .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
      const auto moveTo = [&](VkImageLayout layout) {
        barrier.oldLayout = std::exchange(barrier.newLayout, layout);
        vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, nullptr, 0,
                             nullptr, 1, &barrier);
      };
      moveTo(kGeneral);
      vkCmdClearColorImage(commands, barrier.image, kGeneral, &color, 1, &barrier.subresourceRange);
      moveTo(VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    });
    VkResult own = VK_ERROR_UNKNOWN;
    const VkPresentInfoKHR info{VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, 0, nullptr, 1, &swapchain, &index, &own};
    EXPECT_EQ(vkQueuePresentKHR(device.queue(), &info), VK_SUCCESS);
    EXPECT_EQ(own, VK_SUCCESS);
    return index;
  }

  VkSurfaceKHR surface = VK_NULL_HANDLE;
};

TEST_F(PresentationTest, AHeadlessSurfaceTakesItsSwapchainsSize) {
  VkSurfaceCapabilitiesKHR capabilities{};
  ASSERT_EQ(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device.physical(), surface, &capabilities), VK_SUCCESS);
  EXPECT_EQ(capabilities.currentExtent.width, UINT32_MAX);
  EXPECT_EQ(capabilities.maxImageExtent.width, device.limits().maxImageDimension2D);
}

// tests/integration/test_views.py also looks at the frames that this presents.
TEST_F(PresentationTest, ImagesTakeTurns) {
  for (const VkFormat format : {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8G8B8A8_UNORM}) {
    const auto swapchain = makeSwapchain(format);
    for (uint32_t frame = 0; frame <= kImages; ++frame) {
      EXPECT_EQ(presentColor(swapchain, {{1, 0.2F * frame, 0, 1}}), frame % kImages);
    }
  }
}

}  // namespace
}  // namespace weir::test
