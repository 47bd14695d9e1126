// The ways to supply shaders other than a whole pipeline: libraries and shader objects.
#include <algorithm>

#include "base/vulkan.hpp"
#include "tests/api/library_parts.hpp"

namespace weir::test {
namespace {

/// Covers the viewport, and both captures and passes on `base + gl_VertexIndex`.
kit::Spirv capturingVertexShader(uint32_t base) {
  return vertexShader(text(R"(
      layout(location = 0, xfb_offset = 0) out uint id;
      void main() {
        gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0, 1);
        id = gl_VertexIndex + )",
                           base, "; }"));
}

kit::Spirv scalingFragmentShader(uint32_t factor) {
  return fragmentShader(text(R"(
      layout(location = 0) flat in uint id;
      layout(location = 0) out uint color;
      void main() { color = id * )",
                             factor, "; }"));
}

class LinkingTest : public DriverTest {
 protected:
  using DriverTest::DriverTest;

  /// Returns the three captured words, then the pixel.
  Words drawTriangle(const Record& bindShaders) const {
    const kit::Image target(device, {VK_FORMAT_R32_UINT});
    const kit::Buffer output(device, 12);
    run([&](kit::Commands& commands) {
      commands.beginRendering({.colors = {&target}});
      bindShaders(commands);
      commands.bindCaptureBuffer(0, output);
      commands.beginCapture();
      commands.draw(3);
      commands.endCapture();
      commands.endRendering();
    });
    Words words = output.read<uint32_t>();
    words.push_back(target.read<uint32_t>()[0]);
    return words;
  }
};

class PipelineLibraryTest : public LinkingTest {
 protected:
  static constexpr VkPipelineCreateFlags kRetains = VK_PIPELINE_CREATE_RETAIN_LINK_TIME_OPTIMIZATION_INFO_BIT_EXT;

  kit::Pipeline makeLibrary(VkGraphicsPipelineLibraryFlagsEXT parts, kit::GraphicsState state = {}) const {
    state.colorFormats = {VK_FORMAT_R32_UINT};
    return libraryOf(device, parts, state, kRetains);
  }

  kit::Pipeline fragmentLibrary(uint32_t factor) const {
    return makeLibrary(VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT,
                       {.fragment = scalingFragmentShader(factor)});
  }

  const kit::Pipeline input = makeLibrary(VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT);
  const kit::Pipeline vertex = makeLibrary(VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT,
                                           {.vertex = capturingVertexShader(10)});
  const kit::Pipeline output = makeLibrary(VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT);
};

TEST_F(PipelineLibraryTest, FastAndOptimisedLinksShareTheirLibraries) {
  for (const uint32_t factor : {2, 3}) {
    const kit::Pipeline fragment = fragmentLibrary(factor);
    const VkPipelineCreateFlags flags = factor == 2 ? 0 : VK_PIPELINE_CREATE_LINK_TIME_OPTIMIZATION_BIT_EXT;
    const kit::Pipeline pipeline = linkOf(device, {output, fragment, vertex, input}, flags);
    EXPECT_EQ(drawTriangle([&](kit::Commands& commands) { commands.bind(pipeline); }),
              (Words{10, 11, 12, 10 * factor}));
  }
}

TEST_F(PipelineLibraryTest, LibrariesNest) {
  const kit::Pipeline fragment = fragmentLibrary(4);
  const kit::Pipeline shaders = linkOf(device, {vertex, fragment}, VK_PIPELINE_CREATE_LIBRARY_BIT_KHR | kRetains);
  const kit::Pipeline pipeline = linkOf(device, {input, shaders, output}, 0);
  EXPECT_EQ(drawTriangle([&](kit::Commands& commands) { commands.bind(pipeline); }), (Words{10, 11, 12, 40}));
}

class ShaderObjectTest : public LinkingTest {
 protected:
  using Shader = kit::Owned<VkShaderEXT>;

  ShaderObjectTest() : LinkingTest(deviceWithNewExtensions()) {}

  static VkShaderCreateInfoEXT describe(VkShaderStageFlagBits stage, const kit::Spirv& code) {
    const VkShaderStageFlags next = stage == VK_SHADER_STAGE_VERTEX_BIT ? VK_SHADER_STAGE_GEOMETRY_BIT : 0;
    return {.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
            .stage = stage,
            .nextStage = stage == VK_SHADER_STAGE_FRAGMENT_BIT ? 0 : next | VK_SHADER_STAGE_FRAGMENT_BIT,
            .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
            .codeSize = code.size() * sizeof(uint32_t),
            .pCode = code.data(),
            .pName = "main"};
  }

  Shader makeShader(const VkShaderCreateInfoEXT& info) const {
    VkShaderEXT shader = VK_NULL_HANDLE;
    kit::check(WEIR_COMMAND(vkCreateShadersEXT)(device, 1, &info, nullptr, &shader), "vkCreateShadersEXT");
    return {device, shader, WEIR_COMMAND(vkDestroyShaderEXT)};
  }

  /// Shader objects have no state of their own, so all of it must be set.
  void setAllState(kit::Commands& commands) const {
    const VkViewport viewport{0, 0, 1, 1, 0, 1};
    const VkRect2D scissor{{}, {1, 1}};
    const VkSampleMask allSamples = ~0U;
    const VkBool32 off = VK_FALSE;
    const VkBool32 on = VK_TRUE;
    vkCmdSetViewportWithCount(commands, 1, &viewport);
    vkCmdSetScissorWithCount(commands, 1, &scissor);
    vkCmdSetPrimitiveTopology(commands, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
    vkCmdSetCullMode(commands, VK_CULL_MODE_NONE);
    vkCmdSetFrontFace(commands, VK_FRONT_FACE_CLOCKWISE);
    for (const auto set :
         {vkCmdSetPrimitiveRestartEnable, vkCmdSetRasterizerDiscardEnable, vkCmdSetDepthTestEnable,
          vkCmdSetDepthWriteEnable, vkCmdSetDepthBiasEnable, vkCmdSetDepthBoundsTestEnable, vkCmdSetStencilTestEnable,
          WEIR_COMMAND(vkCmdSetDepthClampEnableEXT), WEIR_COMMAND(vkCmdSetAlphaToCoverageEnableEXT),
          WEIR_COMMAND(vkCmdSetAlphaToOneEnableEXT), WEIR_COMMAND(vkCmdSetLogicOpEnableEXT),
          WEIR_COMMAND(vkCmdSetDepthClipNegativeOneToOneEXT)}) {
      set(commands, VK_FALSE);
    }
    WEIR_COMMAND(vkCmdSetVertexInputEXT)(commands, 0, nullptr, 0, nullptr);
    WEIR_COMMAND(vkCmdSetPolygonModeEXT)(commands, VK_POLYGON_MODE_FILL);
    WEIR_COMMAND(vkCmdSetProvokingVertexModeEXT)(commands, VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT);
    WEIR_COMMAND(vkCmdSetRasterizationStreamEXT)(commands, 0);
    WEIR_COMMAND(vkCmdSetRasterizationSamplesEXT)(commands, VK_SAMPLE_COUNT_1_BIT);
    WEIR_COMMAND(vkCmdSetSampleMaskEXT)(commands, VK_SAMPLE_COUNT_1_BIT, &allSamples);
    WEIR_COMMAND(vkCmdSetColorBlendEnableEXT)(commands, 0, 1, &off);
    WEIR_COMMAND(vkCmdSetColorWriteMaskEXT)(commands, 0, 1, &kit::kAllChannels);
    ext.vkCmdSetColorWriteEnableEXT(commands, 1, &on);
  }

  void bindShaders(kit::Commands& commands, VkShaderEXT first, VkShaderEXT geometry = VK_NULL_HANDLE) const {
    const VkShaderStageFlagBits stages[] = {VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_GEOMETRY_BIT,
                                            VK_SHADER_STAGE_FRAGMENT_BIT, VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
                                            VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT};
    const VkShaderEXT shaders[] = {first, geometry, fragment};
    WEIR_COMMAND(vkCmdBindShadersEXT)(commands, 3, stages, shaders);
    WEIR_COMMAND(vkCmdBindShadersEXT)(commands, 2, stages + 3, nullptr);
    setAllState(commands);
  }

  const Shader vertex = makeShader(describe(VK_SHADER_STAGE_VERTEX_BIT, capturingVertexShader(10)));
  const Shader fragment = makeShader(describe(VK_SHADER_STAGE_FRAGMENT_BIT, scalingFragmentShader(2)));
};

TEST_F(ShaderObjectTest, CapturesFromWhicheverStageIsLast) {
  const Shader geometry = makeShader(describe(VK_SHADER_STAGE_GEOMETRY_BIT, geometryShader(R"(
      layout(triangles) in;
      layout(triangle_strip, max_vertices = 3) out;
      layout(location = 0) in uint before[];
      layout(location = 0, xfb_offset = 0) out uint after;
      void main() {
        for (int i = 0; i < 3; ++i) {
          gl_Position = gl_in[i].gl_Position;
          after = before[i] + 100;
          EmitVertex();
        }
      })")));
  EXPECT_EQ(drawTriangle([&](kit::Commands& commands) { bindShaders(commands, vertex); }), (Words{10, 11, 12, 20}));
  EXPECT_EQ(drawTriangle([&](kit::Commands& commands) { bindShaders(commands, vertex, geometry); }),
            (Words{110, 111, 112, 220}));
}

TEST_F(ShaderObjectTest, ShadersAndPipelinesReplaceEachOther) {
  const kit::Pipeline pipeline(device, {.vertex = capturingVertexShader(50),
                                        .fragment = scalingFragmentShader(3),
                                        .colorFormats = {VK_FORMAT_R32_UINT}});
  const Record shadersLast = [&](kit::Commands& commands) {
    commands.bind(pipeline);
    commands.draw(3);
    bindShaders(commands, vertex);
  };
  const Record pipelineLast = [&](kit::Commands& commands) {
    bindShaders(commands, vertex);
    commands.draw(3);
    commands.bind(pipeline);
    commands.setViewportAndScissor(1, 1);
  };
  EXPECT_EQ(drawTriangle(shadersLast), (Words{10, 11, 12, 20}));
  EXPECT_EQ(drawTriangle(pipelineLast), (Words{50, 51, 52, 150}));
}

TEST_F(ShaderObjectTest, ShadersAreCompiledWhenTheyAreCreated) {
  const uint32_t salt = Random().word();
  const kit::GraphicsState state{
      .vertex = vertexShader(text("layout(location = 0) in vec4 at; void main() { gl_Position = at * ", salt, "u; }")),
      .fragment = scalingFragmentShader(salt % 1000 + 1000)};
  // A library of the same shader needs the same routine, and can be told not to compile it.
  const auto isCompiled = [&](VkGraphicsPipelineLibraryFlagsEXT part) {
    try {
      return libraryOf(device, part, state, VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT) != VK_NULL_HANDLE;
    } catch (const kit::Error& error) {
      EXPECT_EQ(error.result(), VK_PIPELINE_COMPILE_REQUIRED);
      return false;
    }
  };
  constexpr VkFlags kVertexPart = VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT;
  constexpr VkFlags kFragmentPart = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;
  EXPECT_FALSE(isCompiled(kVertexPart) || isCompiled(kFragmentPart));
  const Shader first = makeShader(describe(VK_SHADER_STAGE_VERTEX_BIT, state.vertex));
  const Shader second = makeShader(describe(VK_SHADER_STAGE_FRAGMENT_BIT, state.fragment));
  EXPECT_TRUE(isCompiled(kVertexPart));
  EXPECT_TRUE(isCompiled(kFragmentPart));
}

/// Long enough for the routine that only fetches to be swapped for the optimised one that also shades.
TEST_F(ShaderObjectTest, AVertexShaderTakesAnyInputBeforeAndAfterItIsHot) {
  constexpr uint32_t kVertices = 3 * 1001;
  const Shader reader = makeShader(describe(VK_SHADER_STAGE_VERTEX_BIT, vertexShader(R"(
      layout(location = 1) in uvec2 pair;
      layout(location = 6) in vec4 perInstance;
      layout(location = 0, xfb_offset = 0) out uint id;
      void main() { gl_Position = vec4(0); id = pair.x + 3 * pair.y + uint(perInstance.x + perInstance.w) + gl_VertexIndex; })")));
  const Words words = Random().words(kVertices);
  const kit::Buffer vertices(device, words);
  const kit::Buffer instances(device, Floats{40});
  const kit::Buffer output(device, kVertices * sizeof(uint32_t));
  const kit::Image target(device, {VK_FORMAT_R32_UINT});
  for (uint32_t round = 0; round < 400; ++round) {
    const bool isWide = round % 2 == 0;
    constexpr VkStructureType kBinding = VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT;
    constexpr VkStructureType kAttribute = VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT;
    const VkVertexInputBindingDescription2EXT bindings[] = {
        {kBinding, nullptr, 0, 4, VK_VERTEX_INPUT_RATE_VERTEX, 1},
        {kBinding, nullptr, 1, 4, VK_VERTEX_INPUT_RATE_INSTANCE, 1}};
    const VkVertexInputAttributeDescription2EXT attributes[] = {
        {kAttribute, nullptr, 1, 0, isWide ? VK_FORMAT_R16G16_UINT : VK_FORMAT_R8_UINT},
        {kAttribute, nullptr, 6, 1, VK_FORMAT_R32_SFLOAT}};
    run([&](kit::Commands& commands) {
      commands.beginRendering({.colors = {&target}});
      bindShaders(commands, reader);
      vkCmdSetRasterizerDiscardEnable(commands, round % 4 < 2 ? VK_TRUE : VK_FALSE);
      WEIR_COMMAND(vkCmdSetVertexInputEXT)(commands, 2, bindings, 2, attributes);
      commands.bindVertexBuffer(0, vertices);
      commands.bindVertexBuffer(1, instances);
      commands.bindCaptureBuffer(0, output);
      commands.beginCapture();
      commands.draw(kVertices);
      commands.endCapture();
      commands.endRendering();
    });
    Words expected(kVertices);
    for (uint32_t i = 0; i < kVertices; ++i)
      expected[i] = (isWide ? (words[i] & 0xFFFF) + 3 * (words[i] >> 16) : words[i] & 0xFF) + 41 + i;
    ASSERT_TRUE(sameElements(output.read<uint32_t>(), expected)) << "round " << round;
  }
}

TEST_F(ShaderObjectTest, TheCommandsForStateThatWeirLacksExistAndChangeNothing) {
  const Record bindAndSet = [&](kit::Commands& commands) {
    bindShaders(commands, vertex);
    WEIR_COMMAND(vkCmdSetConservativeRasterizationModeEXT)(commands, VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT);
    WEIR_COMMAND(vkCmdSetSampleLocationsEnableEXT)(commands, VK_FALSE);
    WEIR_COMMAND(vkCmdSetCoverageToColorEnableNV)(commands, VK_FALSE);
  };
  EXPECT_EQ(drawTriangle(bindAndSet), (Words{10, 11, 12, 20}));
}

TEST_F(ShaderObjectTest, BinariesRoundTripAndForeignOnesAreRefused) {
  size_t size = 0;
  ASSERT_EQ(WEIR_COMMAND(vkGetShaderBinaryDataEXT)(device, vertex, &size, nullptr), VK_SUCCESS);
  Words binary((size + 3) / 4);
  ASSERT_EQ(WEIR_COMMAND(vkGetShaderBinaryDataEXT)(device, vertex, &size, binary.data()), VK_SUCCESS);
  VkShaderCreateInfoEXT info = describe(VK_SHADER_STAGE_VERTEX_BIT, binary);
  info.codeType = VK_SHADER_CODE_TYPE_BINARY_EXT;
  info.codeSize = size;
  const Shader restored = makeShader(info);
  EXPECT_EQ(drawTriangle([&](kit::Commands& commands) { bindShaders(commands, restored); }), (Words{10, 11, 12, 20}));

  std::ranges::fill(binary, kGuard);
  VkShaderEXT refused = VK_NULL_HANDLE;
  EXPECT_EQ(WEIR_COMMAND(vkCreateShadersEXT)(device, 1, &info, nullptr, &refused), VK_INCOMPATIBLE_SHADER_BINARY_EXT);
  EXPECT_EQ(refused, VK_NULL_HANDLE);
}

}  // namespace
}  // namespace weir::test
