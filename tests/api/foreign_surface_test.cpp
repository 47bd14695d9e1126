// Beside a driver that has Wayland surfaces, the loader asks Weir about them too.

#include "tests/support/driver_test.hpp"

#include <vulkan/vulkan_wayland.h>

namespace weir::test {
namespace {

VkPhysicalDevice findWeir(VkInstance instance) {
  std::array<VkPhysicalDevice, 8> devices{};
  uint32_t count = kit::countOf(devices);
  kit::check(vkEnumeratePhysicalDevices(instance, &count, devices.data()), "Listing devices");
  for (VkPhysicalDevice device : std::span(devices).first(count)) {
    VkPhysicalDeviceProperties properties{};
    vkGetPhysicalDeviceProperties(device, &properties);
    if (std::string_view(properties.deviceName).starts_with("Weir")) return device;
  }
  throw std::runtime_error("The loader does not list Weir");
}

/// For test_surfaces.py, which adds lavapipe. No validation layer: only the first query is valid for such a surface,
/// but programs that choose a device make the others too.
TEST(GuestScenario, AWaylandSurfaceIsNotSupported) {
  const kit::Instance instance(nullptr, nullptr,
                               {VK_KHR_SURFACE_EXTENSION_NAME, VK_KHR_WAYLAND_SURFACE_EXTENSION_NAME});
  VkPhysicalDevice weir = findWeir(instance);
  // Nobody is asked who could look behind these, so no compositor is needed.
  Words opaque(64, kGuard);
  const VkWaylandSurfaceCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_WAYLAND_SURFACE_CREATE_INFO_KHR,
                                           .display = reinterpret_cast<wl_display*>(opaque.data()),
                                           .surface = reinterpret_cast<wl_surface*>(opaque.data())};
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  ASSERT_EQ(vkCreateWaylandSurfaceKHR(instance, &info, nullptr, &surface), VK_SUCCESS);

  VkBool32 isSupported = VK_TRUE;
  EXPECT_EQ(vkGetPhysicalDeviceSurfaceSupportKHR(weir, 0, surface, &isSupported), VK_SUCCESS);
  EXPECT_EQ(isSupported, VK_FALSE);
  VkSurfaceCapabilitiesKHR capabilities{.supportedUsageFlags = 1};
  EXPECT_EQ(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(weir, surface, &capabilities), VK_SUCCESS);
  EXPECT_EQ(capabilities.supportedUsageFlags, 0U);
  Words counts(3, kGuard);
  EXPECT_EQ(vkGetPhysicalDeviceSurfaceFormatsKHR(weir, surface, &counts[0], nullptr), VK_SUCCESS);
  EXPECT_EQ(vkGetPhysicalDeviceSurfacePresentModesKHR(weir, surface, &counts[1], nullptr), VK_SUCCESS);
  EXPECT_EQ(vkGetPhysicalDevicePresentRectanglesKHR(weir, surface, &counts[2], nullptr), VK_SUCCESS);
  EXPECT_EQ(counts, Words(3, 0));
  vkDestroySurfaceKHR(instance, surface, nullptr);
}

}  // namespace
}  // namespace weir::test
