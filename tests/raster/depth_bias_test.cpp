// The constant part of depth bias.
#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

using DepthBiasTest = DriverTest;

TEST_F(DepthBiasTest, TheLeastBiasSeparatesEveryPixelOfASlope) {
  constexpr uint32_t kSize = 256;
  const kit::Image color(device, {VK_FORMAT_R32_UINT, kSize, kSize});
  kit::GraphicsState state = fillWithPushedWordState();
  state.vertex = vertexShader(R"(
      layout(push_constant) uniform Push { uint word; float depths[3]; };
      void main() {
        gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, depths[gl_VertexIndex], 1);
      })");
  state.dynamicStates = {VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE, VK_DYNAMIC_STATE_DEPTH_BIAS};
  Random random;
  for (const VkFormat format : {VK_FORMAT_D16_UNORM, VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT}) {
    const kit::Image depth(device, {format, kSize, kSize});
    state.depthFormat = format;
    const kit::Pipeline pipeline(device, state);
    // Vulkan fixes a float's unit at its last bit, which rounding a tie to even can take back.
    const float least = format == VK_FORMAT_D32_SFLOAT ? 2 : 1;
    for (int slope = 0; slope < 8; ++slope) {
      // Between two powers of two, where floats are evenly spaced.
      const float low = random.pick({0.26F, 0.52F});
      const std::array depths{random.real(low, 1.9F * low), random.real(low, 1.9F * low), random.real(low, 1.9F * low)};
      render(pipeline, {.colors = {&color}, .depth = &depth}, [&](kit::Commands& commands) {
        commands.push(depths, sizeof(uint32_t));
        vkCmdSetDepthBiasEnable(commands, VK_TRUE);
        for (const uint32_t isBiased : {0U, 1U}) {
          commands.push(isBiased);
          vkCmdSetDepthBias(commands, isBiased != 0 ? -least : 0, 0, 0);
          commands.draw(3);
        }
      });
      EXPECT_TRUE(sameElements(color.read<uint32_t>(), Words(size_t{kSize} * kSize, 1))) << "format " << format;
    }
  }
}

}  // namespace
}  // namespace weir::test
