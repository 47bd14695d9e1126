// When routines are compiled, and that a VkPipelineCache gets them all. A cache's size shows what has been compiled.
#include "tests/api/library_parts.hpp"

namespace weir::test {
namespace {

using Bytes = std::vector<uint8_t>;

constexpr VkPipelineCreateFlags kMustNotCompile = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
constexpr VkFlags kInputPart = VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT;
constexpr VkFlags kVertexPart = VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT;
constexpr VkFlags kFragmentPart = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT;
constexpr VkFlags kOutputPart = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;

kit::DeviceOptions optionsWithDynamicInput() {
  kit::DeviceOptions options = validatedOptions();
  options.extensions.emplace_back(VK_EXT_VERTEX_INPUT_DYNAMIC_STATE_EXTENSION_NAME);
  return options;
}

/// A device that has compiled nothing, as in a program's next run, with a pipeline cache.
class FreshDevice {
 public:
  explicit FreshDevice(const Bytes& data = {})
      : cache(kit::create(device, vkCreatePipelineCache, vkDestroyPipelineCache,
                          {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr, 0, data.size(), data.data()})) {}

  Bytes cacheData() const {
    size_t size = 0;
    vkGetPipelineCacheData(device, cache, &size, nullptr);
    Bytes data(size);
    EXPECT_EQ(vkGetPipelineCacheData(device, cache, &size, data.data()), VK_SUCCESS);
    return data;
  }

  /// Fills a pixel with the first vertex's attribute, which is 0x0207 in 16 bits and 7 in 8, plus 1.
  uint32_t draw(const kit::Pipeline& pipeline, VkFormat dynamicFormat = VK_FORMAT_UNDEFINED) const {
    const kit::Image target(device, {VK_FORMAT_R32_UINT});
    const kit::Buffer vertices(device, Words{0x0207, 0, 0});
    kit::run(device, [&](kit::Commands& commands) {
      commands.beginRendering({.colors = {&target}});
      commands.bind(pipeline);
      const VkVertexInputBindingDescription2EXT binding{
          VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT, nullptr, 0, 4, VK_VERTEX_INPUT_RATE_VERTEX, 1};
      const VkVertexInputAttributeDescription2EXT attribute{VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT,
                                                            nullptr, 0, 0, dynamicFormat};
      if (dynamicFormat != VK_FORMAT_UNDEFINED)
        device.ext().vkCmdSetVertexInputEXT(commands, 1, &binding, 1, &attribute);
      commands.bindVertexBuffer(0, vertices);
      commands.draw(3);
      commands.endRendering();
    });
    return target.read<uint32_t>().at(0);
  }

  /// Whether the feedback reports a hit, or nothing if a compile is required.
  std::optional<bool> create(const kit::GraphicsState& state, VkPipelineCreateFlags flags, VkPipelineCache with) const {
    kit::GraphicsCreateInfo info(device, state);
    VkPipelineCreationFeedback whole{};
    std::array<VkPipelineCreationFeedback, 2> stages{};
    const VkPipelineCreationFeedbackCreateInfo feedback{VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
                                                        info.pipeline.pNext, &whole, 2, stages.data()};
    info.pipeline.pNext = &feedback;
    info.pipeline.flags = flags;
    const auto layout = kit::makePipelineLayout(device, {});
    info.pipeline.layout = layout;
    VkPipeline pipeline = VK_NULL_HANDLE;
    const VkResult result = vkCreateGraphicsPipelines(device, with, 1, &info.pipeline, nullptr, &pipeline);
    EXPECT_EQ(result, pipeline != VK_NULL_HANDLE ? VK_SUCCESS : VK_PIPELINE_COMPILE_REQUIRED);
    vkDestroyPipeline(device, pipeline, nullptr);
    if (result != VK_SUCCESS) return std::nullopt;
    EXPECT_NE(whole.flags & VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT, 0U);
    return (whole.flags & VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT) != 0;
  }

  const kit::Device device{optionsWithDynamicInput()};
  kit::Owned<VkPipelineCache> cache;
};

class EarlyCompileTest : public DriverTest {
 protected:
  const kit::GraphicsState state{.vertex = vertexShader(R"(
                                     layout(location = 0) in uint word;
                                     layout(location = 0) out uint copy;
                                     void main() {
                                       gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0, 1);
                                       copy = word;
                                     })"),
                                 .fragment = fragmentShader(R"(
                                     layout(location = 0) flat in uint copy;
                                     layout(location = 0) out uint color;
                                     void main() { color = copy + 1; })"),
                                 .bindings = {{0, 4}},
                                 .attributes = {{0, 0, VK_FORMAT_R8_UINT}},
                                 .colorFormats = {VK_FORMAT_R32_UINT}};

  std::vector<kit::Pipeline> makeLibraries(const FreshDevice& own, VkPipelineCreateFlags flags = 0) const {
    std::vector<kit::Pipeline> libraries;
    for (const VkFlags part : {kInputPart, kVertexPart, kFragmentPart, kOutputPart})
      libraries.push_back(libraryOf(own.device, part, state, flags, own.cache));
    return libraries;
  }
};

TEST_F(EarlyCompileTest, LibrariesCompileTheirShadersAndALinkTheRest) {
  const FreshDevice own;
  size_t size = own.cacheData().size();
  const auto hasGrown = [&] { return std::exchange(size, own.cacheData().size()) < own.cacheData().size(); };
  const kit::Pipeline vertex = libraryOf(own.device, kVertexPart, state, 0, own.cache);
  EXPECT_TRUE(hasGrown());
  const kit::Pipeline fragment = libraryOf(own.device, kFragmentPart, state, 0, own.cache);
  EXPECT_TRUE(hasGrown());
  const kit::Pipeline rest = libraryOf(own.device, kInputPart | kOutputPart, state, 0, own.cache);
  const kit::Pipeline pipeline = linkOf(own.device, {vertex, fragment, rest}, 0, own.cache);
  EXPECT_TRUE(hasGrown());
  EXPECT_EQ(own.draw(pipeline), 8U);
  EXPECT_FALSE(hasGrown());
}

TEST_F(EarlyCompileTest, AFastLinkedPipelineComesWholeFromTheCache) {
  const auto linkAndDraw = [&](const Bytes& data, VkPipelineCreateFlags flags) {
    const FreshDevice own(data);
    const std::vector<kit::Pipeline> libraries = makeLibraries(own, flags);
    // A link without a cache goes by that of its libraries.
    EXPECT_EQ(own.draw(linkOf(own.device, {libraries.begin(), libraries.end()}, flags)), 8U);
    return own.cacheData();
  };
  const Bytes data = linkAndDraw({}, 0);
  EXPECT_EQ(linkAndDraw(data, kMustNotCompile), data);
}

TEST_F(EarlyCompileTest, ALinkThatMustNotCompileLeavesTheRestToItsDraw) {
  const FreshDevice own;
  const std::vector<kit::Pipeline> libraries = makeLibraries(own);
  const size_t before = own.cacheData().size();
  const kit::Pipeline pipeline = linkOf(own.device, {libraries.begin(), libraries.end()}, kMustNotCompile, own.cache);
  EXPECT_EQ(own.cacheData().size(), before);
  EXPECT_EQ(own.draw(pipeline), 8U);
  EXPECT_GT(own.cacheData().size(), before);
}

TEST_F(EarlyCompileTest, DrawsAddWhatDependsOnDynamicState) {
  kit::GraphicsState dynamic = state;
  dynamic.dynamicStates = {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT};
  const FreshDevice first;
  const kit::Pipeline pipeline(first.device, dynamic, first.cache);
  for (const auto& [format, pixel] : {std::pair(VK_FORMAT_R8_UINT, 8U), std::pair(VK_FORMAT_R16_UINT, 0x208U)}) {
    const size_t before = first.cacheData().size();
    EXPECT_EQ(first.draw(pipeline, format), pixel);
    EXPECT_GT(first.cacheData().size(), before);
  }

  // A pipeline outlives its cache.
  FreshDevice second(first.cacheData());
  EXPECT_EQ(second.create(dynamic, kMustNotCompile, second.cache), true);
  const kit::Pipeline again(second.device, dynamic, second.cache);
  second.cache = {};
  EXPECT_EQ(second.draw(again, VK_FORMAT_R16_UINT), 0x208U);
}

TEST_F(EarlyCompileTest, ACompileIsRequiredOnlyOnAMissAndFeedbackTellsOfHits) {
  const FreshDevice first;
  EXPECT_EQ(first.create(state, kMustNotCompile, first.cache), std::nullopt);
  EXPECT_EQ(first.create(state, 0, VK_NULL_HANDLE), false);
  // The device has the routines now, but the hit that feedback reports is one in the application's cache.
  EXPECT_EQ(first.create(state, kMustNotCompile, first.cache), false);
  EXPECT_EQ(first.create(state, kMustNotCompile, first.cache), true);

  const FreshDevice second(first.cacheData());
  EXPECT_EQ(second.create(state, kMustNotCompile, VK_NULL_HANDLE), std::nullopt);
  EXPECT_EQ(second.create(state, kMustNotCompile, second.cache), true);
  kit::GraphicsState other = state;
  other.attributes[0].format = VK_FORMAT_R16_UINT;
  EXPECT_EQ(second.create(other, kMustNotCompile, second.cache), std::nullopt);
  EXPECT_EQ(second.create(other, 0, second.cache), false);
}

TEST_F(EarlyCompileTest, ComputePipelinesRequireACompileOnlyOnAMiss) {
  const kit::Spirv shader = computeShader("void main() {}");
  const auto create = [&](const FreshDevice& own, VkPipelineCreateFlags flags) {
    kit::ShaderStages stages(own.device, {});
    stages.add(VK_SHADER_STAGE_COMPUTE_BIT, shader);
    const auto layout = kit::makePipelineLayout(own.device, {});
    VkPipelineCreationFeedback whole{};
    VkPipelineCreationFeedback stage{};
    const VkPipelineCreationFeedbackCreateInfo feedback{VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
                                                        nullptr, &whole, 1, &stage};
    const VkComputePipelineCreateInfo info{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, &feedback, flags,
                                           stages.infos().at(0), layout};
    VkPipeline pipeline = VK_NULL_HANDLE;
    const VkResult result = vkCreateComputePipelines(own.device, own.cache, 1, &info, nullptr, &pipeline);
    vkDestroyPipeline(own.device, pipeline, nullptr);
    return std::pair(result, (whole.flags & VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT) != 0);
  };
  const FreshDevice first;
  EXPECT_EQ(create(first, kMustNotCompile), std::pair(VK_PIPELINE_COMPILE_REQUIRED, false));
  EXPECT_EQ(create(first, 0), std::pair(VK_SUCCESS, false));
  EXPECT_EQ(create(FreshDevice(first.cacheData()), kMustNotCompile), std::pair(VK_SUCCESS, true));
}

}  // namespace
}  // namespace weir::test
