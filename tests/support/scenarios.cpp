// Programs for the tests in tests/integration, which run them under WEIR_* settings and look at what comes out.

#include <chrono>
#include <cstdlib>
#include <thread>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

class Scenario : public DriverTest {
 protected:
  void setName(VkPipeline pipeline, const char* name) const {
    const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr,
                                             VK_OBJECT_TYPE_PIPELINE, reinterpret_cast<uint64_t>(pipeline), name};
    WEIR_COMMAND(vkSetDebugUtilsObjectNameEXT)(device, &info);
  }

  void dispatchNamed(const char* name, const std::string& source,
                     const std::vector<kit::Descriptor>& descriptors) const {
    const kit::DescriptorSet set(device, descriptors);
    const kit::Pipeline pipeline(device, kit::ComputeState{computeShader(source), {}, {set.layout()}});
    setName(pipeline, name);
    run([&](kit::Commands& commands) {
      commands.bind(pipeline, {set});
      vkCmdDispatch(commands, 4, 1, 1);
    });
  }
};

TEST_F(Scenario, TroubledCaptures) {
  const kit::Pipeline pipeline(device, captureState(R"(
      layout(location = 0, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 20) out vec2 first;
      layout(location = 1, xfb_buffer = 0, xfb_offset = 12) out float second;
      layout(location = 2, xfb_buffer = 1, xfb_offset = 0) out float lost;
      void main() { first = vec2(1); second = 2; lost = 3; })",
                                                    VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST));
  const kit::Buffer output(device, 130);
  EXPECT_EQ(captureInto(output, pipeline, drawVertices(12)), 120U);
  EXPECT_EQ(captureInto(output, pipeline, drawVertices(2)), 0U);
  EXPECT_EQ(captureInto(output, pipeline, [](kit::Commands&) {}), 0U);
  render(pipeline, {}, drawVertices(3));
}

TEST_F(Scenario, LabelledDraw) {
  const kit::Image target(device, {.format = VK_FORMAT_R32_UINT, .width = 512, .height = 512});
  const kit::Pipeline pipeline(device, fillWithPushedWordState());
  setName(pipeline, "fill");
  const auto label = [](const char* name) {
    return VkDebugUtilsLabelEXT{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, name};
  };
  const VkDebugUtilsLabelEXT frame = label("frame");
  const VkDebugUtilsLabelEXT awkward = label("a \"pass\"\\\n\xc3\xa9\xff");
  WEIR_COMMAND(vkQueueBeginDebugUtilsLabelEXT)(device.queue(), &frame);
  render(pipeline, {.colors = {&target}}, [&](kit::Commands& commands) {
    WEIR_COMMAND(vkCmdBeginDebugUtilsLabelEXT)(commands, &awkward);
    commands.push(5U);
    commands.draw(3);
    WEIR_COMMAND(vkCmdEndDebugUtilsLabelEXT)(commands);
  });
  WEIR_COMMAND(vkQueueEndDebugUtilsLabelEXT)(device.queue());
  EXPECT_EQ(target.read<uint32_t>().back(), 5U);
}

TEST_F(Scenario, LongWorkgroups) {
  constexpr uint32_t kSteps = 1000000;
  const kit::Buffer buffer(device, 4 * sizeof(uint32_t));
  dispatchNamed("long",
                text(R"(
      layout(binding = 0) buffer Out { uint words[]; };
      void main() {
        uint word = gl_WorkGroupID.x;
        for (uint i = 0; i < )",
                     kSteps, R"(; ++i) word = word * 3 + i;
        words[gl_WorkGroupID.x] = word;
      })"),
                {kit::storageBuffer(buffer)});
  Words expected = sequence(4);
  for (uint32_t& word : expected) {
    for (uint32_t i = 0; i < kSteps; ++i) word = word * 3 + i;
  }
  EXPECT_EQ(buffer.read<uint32_t>(), expected);
}

TEST_F(Scenario, StrayShaderAccesses) {
  const kit::Buffer buffer(device, 1024, kGuardByte);
  const kit::Image image(device, {.width = 4, .height = 4, .moreUsage = VK_IMAGE_USAGE_STORAGE_BIT});
  dispatchNamed("stores\n", R"(
      layout(local_size_x = 16) in;
      layout(binding = 1) buffer Out { uint words[]; };
      void main() { words[gl_LocalInvocationID.x] = 1; })",
                {kit::storageBuffer(buffer), kit::storageBuffer(buffer, 0, 40)});
  dispatchNamed("texels", R"(
      layout(local_size_x = 16) in;
      layout(binding = 0, rgba8) uniform writeonly image2D image;
      void main() { imageStore(image, ivec2(1, gl_LocalInvocationID.x), vec4(1)); })",
                {kit::storageImage(image.view())});
  dispatchNamed("descriptors", R"(
      layout(binding = 0) buffer Out { uint word; } buffers[1];
      void main() { buffers[gl_NumWorkGroups.x].word = 1; })",
                {kit::storageBuffer(buffer, 0, 4)});
  Words expected(256, kGuard);
  std::fill_n(expected.begin(), 10, 1);
  EXPECT_TRUE(sameElements(buffer.read<uint32_t>(), expected));
}

TEST_F(Scenario, StrayVertexFetches) {
  kit::GraphicsState state = captureState(R"(
      layout(location = 0) in uint word;
      layout(location = 0, xfb_offset = 0) out uint copy;
      void main() { copy = word; })");
  state.bindings = {{2, 4, VK_VERTEX_INPUT_RATE_VERTEX}};
  state.attributes = {{0, 2, VK_FORMAT_R32_UINT, 0}};
  const kit::Pipeline pipeline(device, state);
  setName(pipeline, "fetches");
  const kit::Buffer vertices(device, Words{7, 8});
  const kit::Pipeline indexed(device, captureIndicesState());
  setName(indexed, "indices");
  const kit::Buffer parameters(device, std::vector<VkDrawIndexedIndirectCommand>{{3, 1}});

  EXPECT_EQ(capture(pipeline,
                    [&](kit::Commands& commands) {
                      commands.bindVertexBuffer(2, vertices);
                      commands.draw(3);
                    }),
            (Words{7, 8, 0}));
  EXPECT_EQ(capture(indexed,
                    [&](kit::Commands& commands) {
                      vkCmdBindIndexBuffer(commands, vertices, 0, VK_INDEX_TYPE_UINT32);
                      vkCmdDrawIndexedIndirect(commands, parameters, 0, 1, 0);
                    }),
            (Words{7, 8, 0}));
}

TEST_F(Scenario, EndlessShader) {
  // A device of its own, which it loses. The layer would object to objects destroyed with their work unfinished.
  const kit::Device doomed({.instanceExtensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME}});
  const kit::Buffer buffer(doomed, 4);
  const kit::DescriptorSet set(doomed, {kit::storageBuffer(buffer)});
  const kit::Spirv shader = computeShader(R"(
      layout(local_size_x = 64) in;
      layout(binding = 0) buffer In { uint flag; };
      void main() { while (flag == 0) barrier(); })");
  const kit::Pipeline pipeline(doomed, kit::ComputeState{shader, {}, {set.layout()}});
  const VkDebugUtilsObjectNameInfoEXT name{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr,
                                           VK_OBJECT_TYPE_PIPELINE, reinterpret_cast<uint64_t>(VkPipeline(pipeline)),
                                           "spinner"};
  reinterpret_cast<PFN_vkSetDebugUtilsObjectNameEXT>(vkGetDeviceProcAddr(doomed, "vkSetDebugUtilsObjectNameEXT"))(
      doomed, &name);
  EXPECT_THROW(kit::run(doomed,
                        [&](kit::Commands& commands) {
                          commands.bind(pipeline, {set});
                          vkCmdDispatch(commands, 1000, 1, 1);
                        }),
               kit::Error);
  EXPECT_EQ(vkDeviceWaitIdle(doomed), VK_ERROR_DEVICE_LOST);
}

TEST_F(Scenario, EndlessShaderAheadOfOtherCaptures) {
  // The first job never takes its room in the capture buffer, and the others wait for it to.
  const kit::Device doomed;
  kit::GraphicsState state = captureState("void main() {}");
  state.geometry = geometryShader(R"(
      layout(points) in;
      layout(points, max_vertices = 1) out;
      layout(location = 0, xfb_offset = 0) out int id;
      void main() { for (id = gl_PrimitiveIDIn; id == 0; id *= 2) {} EmitVertex(); })");
  const kit::Pipeline pipeline(doomed, state);
  const kit::Buffer output(doomed, 1 << 20);
  const auto draw = [&](kit::Commands& commands) {
    commands.beginRendering();
    commands.bind(pipeline);
    commands.bindCaptureBuffer(0, output);
    commands.beginCapture();
    commands.draw(100'000);
    commands.endCapture();
    commands.endRendering();
  };
  EXPECT_THROW(kit::run(doomed, draw), kit::Error);
  EXPECT_EQ(vkDeviceWaitIdle(doomed), VK_ERROR_DEVICE_LOST);
}

TEST_F(Scenario, AwkwardName) {
  const kit::Buffer buffer(device, 4);
  dispatchNamed("../%s\"\x1b[2J\xc2\x9b\xed\xa0\x80\xff\xc3\xa9", R"(
      layout(binding = 0) buffer Out { uint words[]; };
      void main() { words[1] = 1; })",
                {kit::storageBuffer(buffer)});
  EXPECT_EQ(buffer.view<uint32_t>()[0], 0U);
}

TEST_F(Scenario, ExitWhileDrawing) {
  const kit::Device busy;
  const kit::Image target(busy, {.width = 512, .height = 512});
  kit::GraphicsState state = fullScreenState("layout(location = 0) out vec4 c; void main() { c = sin(gl_FragCoord); }",
                                             VK_FORMAT_R8G8B8A8_UNORM);
  state.blend = kit::blending(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE);
  const kit::Pipeline pipeline(busy, state);
  kit::Commands commands(busy);
  commands.beginRendering({.colors = {&target}});
  commands.bind(pipeline);
  commands.draw(3, 1'000'000);
  commands.endRendering();
  commands.end();
  const VkSubmitInfo submit{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = commands.pointer()};
  ASSERT_EQ(vkQueueSubmit(busy.queue(), 1, &submit, VK_NULL_HANDLE), VK_SUCCESS);
  // Around then, the background compiler is at work too.
  std::this_thread::sleep_for(std::chrono::milliseconds(Random().below(60)));
  std::exit(42);
}

}  // namespace
}  // namespace weir::test
