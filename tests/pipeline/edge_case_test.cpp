// Corners of the specification that few programs reach, with the values that it asks for.
#include <limits>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

const kit::Device& edgeCaseDevice() {
  kit::DeviceOptions options = validatedOptions();
  options.extensions.insert(options.extensions.end(), {VK_EXT_INDEX_TYPE_UINT8_EXTENSION_NAME,
                                                       VK_EXT_PRIMITIVE_TOPOLOGY_LIST_RESTART_EXTENSION_NAME});

  return sharedDevice("edge cases", options);
}

class EdgeCaseTest : public DriverTest {
 protected:
  EdgeCaseTest() : DriverTest(edgeCaseDevice()) {}

  /// The bits of an expression of the float x, for each input.
  Words evaluate(const std::string& expression, const Floats& inputs) const {
    const kit::Buffer buffer(device, inputs);
    dispatch(text("layout(local_size_x = ", inputs.size(), R"() in;
        layout(binding = 0) buffer Data { uint words[]; };
        void main() { float x = uintBitsToFloat(words[gl_LocalInvocationIndex]); words[gl_LocalInvocationIndex] = )",
                  expression, "; }"),
             {kit::storageBuffer(buffer)});
    return buffer.read<uint32_t>();
  }

  /// Counts a fragment shader's invocations on one pixel of four samples.
  uint32_t invocationsOf(const std::string& statement) const {
    const kit::Buffer counter(device, 4);
    const kit::DescriptorSet set(device, {kit::storageBuffer(counter)});
    kit::GraphicsState state = fullScreenState(
        text("layout(binding = 0) buffer Out { uint count; }; void main() {", statement, "atomicAdd(count, 1); }"),
        VK_FORMAT_R8G8B8A8_UNORM);
    state.samples = VK_SAMPLE_COUNT_4_BIT;
    state.setLayouts = {set.layout()};
    const kit::Image target(device, {.samples = state.samples});
    render(kit::Pipeline(device, state), {.colors = {&target}}, [&](kit::Commands& commands) {
      commands.bindSets({set});
      commands.draw(3);
    });
    return counter.view<uint32_t>()[0];
  }
};

TEST_F(EdgeCaseTest, FloatToIntegerConversionsSaturate) {
  const Floats inputs{3e9F, -3e9F, 1e30F, -2.5F};
  EXPECT_EQ(evaluate("int(x)", inputs), (Words{INT32_MAX, 0x80000000, INT32_MAX, 0xfffffffe}));
  EXPECT_EQ(evaluate("uint(x)", inputs), (Words{3000000000, 0, UINT32_MAX, 0}));
}

TEST_F(EdgeCaseTest, HyperbolicFunctionsOverflowWhereTheExponentialDoes) {
  const auto infinity = std::bit_cast<uint32_t>(std::numeric_limits<float>::infinity());
  EXPECT_EQ(evaluate("floatBitsToUint(cosh(x))", {89, -89}), Words(2, infinity));
  EXPECT_EQ(evaluate("floatBitsToUint(sinh(x))", {89, -89}), (Words{infinity, infinity | 0x80000000}));
}

TEST_F(EdgeCaseTest, DeclaringASampleBuiltInTurnsSampleShadingOn) {
  EXPECT_EQ(invocationsOf(""), 1U);
  EXPECT_EQ(invocationsOf("gl_SampleID;"), 4U);
  EXPECT_EQ(invocationsOf("gl_SamplePosition;"), 4U);
}

TEST_F(EdgeCaseTest, AWideLineEndsAtTheViewport) {
  kit::GraphicsState state = fillWithPushedWordState();
  state.vertex = vertexShader("void main() { gl_Position = vec4(2 * gl_VertexIndex - 1, 0, 0, 1); }");
  state.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  state.lineWidth = 20;
  const kit::Image target(device, {.format = VK_FORMAT_R32_UINT, .height = 4});
  render(kit::Pipeline(device, state), {.colors = {&target}}, [](kit::Commands& commands) {
    const VkViewport middle{0, 1, 1, 2, 0, 1};
    vkCmdSetViewport(commands, 0, 1, &middle);
    commands.push(7U);
    commands.draw(2);
  });
  EXPECT_EQ(target.read<uint32_t>(), (Words{0, 7, 7, 0}));
}

TEST_F(EdgeCaseTest, AWideAttributeFillsTwoLocations) {
  kit::GraphicsState state = captureState(R"(
      layout(location = 0) in dvec3 wide;
      layout(location = 0, xfb_offset = 0) out dvec3 copy;
      void main() { copy = wide; })");
  state.bindings = {{0, 24, VK_VERTEX_INPUT_RATE_VERTEX}};
  state.attributes = {{0, 0, VK_FORMAT_R64G64B64_SFLOAT, 0}};
  const std::vector<double> values{0.1, -1e300, 3, 4, 5e-320, 6};
  const kit::Buffer vertices(device, values);
  EXPECT_EQ(capture<double>(kit::Pipeline(device, state),
                            [&](kit::Commands& commands) {
                              commands.bindVertexBuffer(0, vertices);
                              commands.draw(2);
                            }),
            values);
}

TEST_F(EdgeCaseTest, ByteIndicesRestartAList) {
  kit::GraphicsState state = captureIndicesState(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
  state.primitiveRestart = true;
  const kit::Buffer indices(device, std::vector<uint8_t>{1, 2, 3, 4, 5, 0xff, 0xfe, 7, 8, 0xff, 0xff, 9});
  EXPECT_EQ(capture(kit::Pipeline(device, state),
                    [&](kit::Commands& commands) {
                      vkCmdBindIndexBuffer(commands, indices, 0, VK_INDEX_TYPE_UINT8_EXT);
                      vkCmdDrawIndexed(commands, 12, 1, 0, 0, 0);
                    }),
            (Words{1, 2, 3, 0xfe, 7, 8}));
}

TEST_F(EdgeCaseTest, FormatsWithoutAnAgreedMeaningAreNotOffered) {
  const VkFormatProperties scaled = device.formatProperties(VK_FORMAT_R8G8_USCALED);
  EXPECT_EQ(scaled.optimalTilingFeatures | scaled.linearTilingFeatures, 0U);
  EXPECT_EQ(scaled.bufferFeatures, VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT);
  for (const VkFormat format : {VK_FORMAT_A2R10G10B10_SNORM_PACK32, VK_FORMAT_A2B10G10R10_SINT_PACK32}) {
    EXPECT_EQ(device.formatProperties(format).optimalTilingFeatures &
                  (VK_FORMAT_FEATURE_BLIT_DST_BIT | VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT),
              0U);
  }
}

/// On a device without the layer, which would object to a format that is not offered.
class UnofferedFormatTest : public DriverTest {
 protected:
  UnofferedFormatTest() : DriverTest(deviceWithNewExtensions()) {}
};

TEST_F(UnofferedFormatTest, SrgbVerticesAreNotOfferedButAreStillMadeLinear) {
  for (const VkFormat format : {VK_FORMAT_R8_SRGB, VK_FORMAT_R8G8_SRGB, VK_FORMAT_R8G8B8_SRGB, VK_FORMAT_B8G8R8_SRGB,
                                VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_A8B8G8R8_SRGB_PACK32}) {
    EXPECT_EQ(device.formatProperties(format).bufferFeatures, 0U) << format;
  }
  kit::GraphicsState state = captureState(R"(
      layout(location = 0) in vec4 color;
      layout(location = 0, xfb_offset = 0) out vec4 copy;
      void main() { copy = color; })");
  state.bindings = {{0, sizeof(uint32_t)}};
  state.attributes = {{0, 0, VK_FORMAT_R8G8B8A8_SRGB}};
  const kit::Buffer vertices(device, Words{0x8000FF80});
  const auto colors = capture<Vec4>(kit::Pipeline(device, state), [&](kit::Commands& commands) {
    commands.bindVertexBuffer(0, vertices);
    commands.draw(1);
  });
  EXPECT_TRUE(closeTo(colors.at(0), {0.2159F, 1, 0, 0.502F}, 0.002F));
}

// Opaque draws are shaded late, and only where no later one hides them.
TEST_F(EdgeCaseTest, OpaqueAndOtherDrawsMixInOrder) {
  constexpr uint32_t kSize = 96;
  const auto pipelineWith = [this](const char* statement, VkColorComponentFlags channels) {
    kit::GraphicsState state = fullScreenState(text(R"(
        layout(push_constant) uniform Push { uint word; };
        layout(location = 0) out uvec2 color;
        void main() { color = uvec2(word);)",
                                                    statement, "}"),
                                               VK_FORMAT_R16G16_UINT);
    state.blend.colorWriteMask = channels;
    return kit::Pipeline(device, state);
  };
  const std::array pipelines{pipelineWith("", kit::kAllChannels), pipelineWith("", VK_COLOR_COMPONENT_R_BIT),
                             pipelineWith("if (int(gl_FragCoord.x) % 3 == 0) discard;", kit::kAllChannels)};
  const kit::Image target(device, {.format = VK_FORMAT_R16G16_UINT, .width = kSize, .height = kSize});
  Words expected(kSize * kSize);
  Random random;
  render(pipelines[0], {.colors = {&target}}, [&](kit::Commands& commands) {
    for (uint32_t word = 1; word < 400; ++word) {
      const size_t kind = random.oneIn(30) ? 1 + random.below(2) : 0;
      const int left = random.between(0, kSize - 1);
      const int top = random.between(0, kSize - 1);
      const VkRect2D scissor{{left, top}, {1 + random.below(kSize - left), 1 + random.below(kSize - top)}};
      commands.bind(pipelines[kind]);
      vkCmdSetScissor(commands, 0, 1, &scissor);
      commands.push(word);
      commands.draw(3);
      for (uint32_t y = top; y < top + scissor.extent.height; ++y) {
        for (uint32_t x = left; x < left + scissor.extent.width; ++x) {
          uint32_t& pixel = expected[y * kSize + x];
          if (kind != 2 || x % 3 != 0) pixel = (kind == 1 ? pixel & 0xffff0000 : word << 16) | word;
        }
      }
    }
  });
  EXPECT_TRUE(sameElements(target.read<uint32_t>(), expected));
}

}  // namespace
}  // namespace weir::test
