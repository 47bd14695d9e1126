// Only clip distances and depth clip a point, and the device says so.
#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

using PointClippingTest = DriverTest;

TEST_F(PointClippingTest, ItIsReportedAsUserClipPlanesOnly) {
  constexpr VkPointClippingBehavior kExpected = VK_POINT_CLIPPING_BEHAVIOR_USER_CLIP_PLANES_ONLY;
  const auto core =
      device.properties<VkPhysicalDeviceVulkan11Properties>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES);
  const auto promoted = device.properties<VkPhysicalDevicePointClippingProperties>(
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_POINT_CLIPPING_PROPERTIES);
  EXPECT_EQ(core.pointClippingBehavior, kExpected);
  EXPECT_EQ(promoted.pointClippingBehavior, kExpected);
}

TEST_F(PointClippingTest, AWidePointOutlastsItsCentre) {
  const kit::Image target(device, {VK_FORMAT_R32_UINT, 4, 1});
  const kit::Pipeline pipeline(
      device, kit::GraphicsState{
                  .vertex = vertexShader("void main() { gl_Position = vec4(-1.5, 0, 0.5, 1); gl_PointSize = 6; }"),
                  .fragment = fragmentShader("layout(location = 0) out uint color; void main() { color = 7; }"),
                  .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
                  .colorFormats = {target.info().format}});
  render(pipeline, {.colors = {&target}}, drawVertices(1));
  EXPECT_EQ(target.read<uint32_t>(), (Words{7, 7, 0, 0}));
}

}  // namespace
}  // namespace weir::test
