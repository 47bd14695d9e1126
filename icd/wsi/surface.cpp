#include "icd/wsi/surface.hpp"

#include <vector>

#include "base/bits.hpp"
#include "base/limits.hpp"
#include "icd/device/instance.hpp"

namespace weir::icd {
namespace {

std::vector<VkSurfaceFormatKHR> formatsOf(VkSurfaceKHR surface) {
  if (Surface::isForeign(surface)) return {};
  std::vector<VkSurfaceFormatKHR> formats{{VK_FORMAT_B8G8R8A8_SRGB}, {VK_FORMAT_B8G8R8A8_UNORM}};
  const X11Window* window = Surface::from(surface).window();
  if (window == nullptr) {
    formats.insert(formats.end(), {{VK_FORMAT_R8G8B8A8_SRGB}, {VK_FORMAT_R8G8B8A8_UNORM}});
  } else if (const VkFormat own = window->format(); own != VK_FORMAT_UNDEFINED && own != VK_FORMAT_B8G8R8A8_UNORM) {
    formats.push_back({own});
  }
  return formats;
}

Allocator instanceAllocator(VkInstance instance, const VkAllocationCallbacks* callbacks) {
  return Instance::from(instance).allocator().overriddenBy(callbacks);
}

}  // namespace

bool Surface::isForeign(VkSurfaceKHR handle) {
  // Weir's objects start with the loader's magic number, and the loader's surfaces with a small VkIcdWsiPlatform.
  constexpr uint32_t kLastPlatform = 0xffff;
  return readUnaligned<uint32_t>(reinterpret_cast<const std::byte*>(handle)) <= kLastPlatform;
}

VkResult vkCreateHeadlessSurfaceEXT(VkInstance instance, const VkHeadlessSurfaceCreateInfoEXT* /*info*/,
                                    const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  return Surface::create(instanceAllocator(instance, callbacks), surface, nullptr);
}

VkResult vkCreateXcbSurfaceKHR(VkInstance instance, const VkXcbSurfaceCreateInfoKHR* info,
                               const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  return Surface::create(instanceAllocator(instance, callbacks), surface,
                         std::make_unique<X11Window>(info->connection, info->window));
}

VkResult vkCreateXlibSurfaceKHR(VkInstance instance, const VkXlibSurfaceCreateInfoKHR* info,
                                const VkAllocationCallbacks* callbacks, VkSurfaceKHR* surface) {
  return Surface::create(instanceAllocator(instance, callbacks), surface,
                         std::make_unique<X11Window>(connectionOf(info->dpy), static_cast<xcb_window_t>(info->window)));
}

void vkDestroySurfaceKHR(VkInstance instance, VkSurfaceKHR surface, const VkAllocationCallbacks* callbacks) {
  Surface::destroy(instanceAllocator(instance, callbacks), surface);
}

VkBool32 vkGetPhysicalDeviceXcbPresentationSupportKHR(VkPhysicalDevice /*device*/, uint32_t /*family*/,
                                                      xcb_connection_t* connection, xcb_visualid_t visual) {
  return formatOfVisual(connection, visual) != VK_FORMAT_UNDEFINED;
}

VkBool32 vkGetPhysicalDeviceXlibPresentationSupportKHR(VkPhysicalDevice /*device*/, uint32_t /*family*/,
                                                       Display* display, VisualID visual) {
  return formatOfVisual(connectionOf(display), static_cast<xcb_visualid_t>(visual)) != VK_FORMAT_UNDEFINED;
}

VkResult vkGetPhysicalDeviceSurfaceSupportKHR(VkPhysicalDevice /*device*/, uint32_t /*family*/, VkSurfaceKHR surface,
                                              VkBool32* supported) {
  *supported = VK_FALSE;
  if (Surface::isForeign(surface)) return VK_SUCCESS;
  const X11Window* window = Surface::from(surface).window();
  *supported = window == nullptr || window->format() != VK_FORMAT_UNDEFINED;
  return VK_SUCCESS;
}

VkResult vkGetPhysicalDeviceSurfaceCapabilitiesKHR(VkPhysicalDevice /*device*/, VkSurfaceKHR surface,
                                                   VkSurfaceCapabilitiesKHR* capabilities) {
  *capabilities = {};
  if (Surface::isForeign(surface)) return VK_SUCCESS;
  const std::optional<VkExtent2D> extent = Surface::from(surface).extent();
  *capabilities = {.minImageCount = 2,
                   .currentExtent = extent.value_or(VkExtent2D{UINT32_MAX, UINT32_MAX}),
                   .minImageExtent = extent.value_or(VkExtent2D{1, 1}),
                   .maxImageExtent = extent.value_or(VkExtent2D{kMaxImageSize, kMaxImageSize}),
                   .maxImageArrayLayers = 1,
                   .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                   .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                   .supportedCompositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR,
                   .supportedUsageFlags = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                          VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                                          VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT};
  return VK_SUCCESS;
}

VkResult vkGetPhysicalDeviceSurfaceCapabilities2KHR(VkPhysicalDevice device,
                                                    const VkPhysicalDeviceSurfaceInfo2KHR* info,
                                                    VkSurfaceCapabilities2KHR* capabilities) {
  return vkGetPhysicalDeviceSurfaceCapabilitiesKHR(device, info->surface, &capabilities->surfaceCapabilities);
}

VkResult vkGetPhysicalDeviceSurfaceFormatsKHR(VkPhysicalDevice /*device*/, VkSurfaceKHR surface, uint32_t* count,
                                              VkSurfaceFormatKHR* formats) {
  return enumerate(formatsOf(surface), count, formats);
}

VkResult vkGetPhysicalDeviceSurfaceFormats2KHR(VkPhysicalDevice /*device*/, const VkPhysicalDeviceSurfaceInfo2KHR* info,
                                               uint32_t* count, VkSurfaceFormat2KHR* formats) {
  const std::vector<VkSurfaceFormatKHR> offered = formatsOf(info->surface);
  std::vector<VkSurfaceFormatKHR> plain(offered.size());
  const VkResult result = enumerate(offered, count, formats != nullptr ? plain.data() : nullptr);
  for (uint32_t index = 0; formats != nullptr && index < *count; ++index) formats[index].surfaceFormat = plain[index];
  return result;
}

// Every frame is shown, in order and at once, which each of these modes allows on a display without a refresh.
VkResult vkGetPhysicalDeviceSurfacePresentModesKHR(VkPhysicalDevice /*device*/, VkSurfaceKHR surface, uint32_t* count,
                                                   VkPresentModeKHR* modes) {
  if (Surface::isForeign(surface)) return enumerate({}, count, modes);
  constexpr std::array kModes{VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_MAILBOX_KHR, VK_PRESENT_MODE_FIFO_KHR,
                              VK_PRESENT_MODE_FIFO_RELAXED_KHR};
  return enumerate(kModes, count, modes);
}

VkResult vkGetPhysicalDevicePresentRectanglesKHR(VkPhysicalDevice /*device*/, VkSurfaceKHR surface, uint32_t* count,
                                                 VkRect2D* rectangles) {
  if (Surface::isForeign(surface)) return enumerate({}, count, rectangles);
  const VkRect2D whole{{}, Surface::from(surface).extent().value_or(VkExtent2D{kMaxImageSize, kMaxImageSize})};
  return enumerate({&whole, 1}, count, rectangles);
}

VkResult vkGetDeviceGroupPresentCapabilitiesKHR(VkDevice /*device*/,
                                                VkDeviceGroupPresentCapabilitiesKHR* capabilities) {
  *capabilities = {capabilities->sType, capabilities->pNext, {1}, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR};
  return VK_SUCCESS;
}

VkResult vkGetDeviceGroupSurfacePresentModesKHR(VkDevice /*device*/, VkSurfaceKHR surface,
                                                VkDeviceGroupPresentModeFlagsKHR* modes) {
  *modes = Surface::isForeign(surface) ? 0 : VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
  return VK_SUCCESS;
}

}  // namespace weir::icd
