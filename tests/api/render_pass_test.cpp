// Render passes, dynamic rendering and secondary command buffers.
#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr uint32_t kWidth = 4;
constexpr VkFormat kFormat = VK_FORMAT_R32_UINT;

void setScissor(kit::Commands& commands, int32_t x, uint32_t width) {
  const VkRect2D scissor{{x, 0}, {width, 1}};
  vkCmdSetScissor(commands, 0, 1, &scissor);
}

VkAttachmentDescription attachment(VkAttachmentLoadOp load) {
  return {.format = kFormat,
          .samples = VK_SAMPLE_COUNT_1_BIT,
          .loadOp = load,
          .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
          .initialLayout = kGeneral,
          .finalLayout = kGeneral};
}

class RenderPassTest : public DriverTest {
 protected:
  RenderPassTest() { target.upload(Words(kWidth, 9)); }

  kit::Owned<VkRenderPass> makePass(const std::vector<VkAttachmentDescription>& attachments,
                                    const std::vector<VkSubpassDescription>& subpasses,
                                    const std::vector<VkSubpassDependency>& dependencies = {}) const {
    return kit::create(
        device, vkCreateRenderPass, vkDestroyRenderPass,
        {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, kit::countOf(attachments), attachments.data(),
         kit::countOf(subpasses), subpasses.data(), kit::countOf(dependencies), dependencies.data()});
  }

  kit::Owned<VkFramebuffer> makeFramebuffer(VkRenderPass pass, const std::vector<VkImageView>& views) const {
    return kit::create(
        device, vkCreateFramebuffer, vkDestroyFramebuffer,
        {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass, kit::countOf(views), views.data(), kWidth, 1, 1});
  }

  /// Clears to 5.
  static void beginPass(kit::Commands& commands, VkRenderPass pass, VkFramebuffer framebuffer,
                        VkSubpassContents contents = VK_SUBPASS_CONTENTS_INLINE, VkRect2D area = {{}, {kWidth, 1}}) {
    const VkClearValue clears[] = {{.color = {.uint32 = {5}}}, {.color = {.uint32 = {5}}}};
    const VkRenderPassBeginInfo info{
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass, framebuffer, area, 2, clears};
    commands.setViewportAndScissor(kWidth, 1);
    vkCmdBeginRenderPass(commands, &info, contents);
  }

  kit::Pipeline fillPipeline(VkRenderPass pass = VK_NULL_HANDLE) const {
    kit::GraphicsState state = fillWithPushedWordState();
    state.renderPass = pass;
    return {device, state};
  }

  static void fillPixel(kit::Commands& commands, const kit::Pipeline& pipeline, int32_t x, uint32_t value) {
    commands.bind(pipeline);
    commands.setViewportAndScissor(kWidth, 1);
    setScissor(commands, x, 1);
    commands.push(value);
    commands.draw(3);
  }

  const kit::Image target{device, {kFormat, kWidth, 1}};
  const VkAttachmentReference first{0, kGeneral};
  const VkAttachmentReference second{1, kGeneral};
  const VkSubpassDescription drawToFirst{.colorAttachmentCount = 1, .pColorAttachments = &first};
};

TEST_F(RenderPassTest, LoadOperationsApplyOnlyInsideTheRenderArea) {
  for (const VkAttachmentLoadOp load : {VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_LOAD_OP_CLEAR}) {
    const kit::Owned<VkRenderPass> pass = makePass({attachment(load)}, {drawToFirst});
    const kit::Owned<VkFramebuffer> framebuffer = makeFramebuffer(pass, {target.view()});
    const kit::Pipeline pipeline = fillPipeline(pass);
    run([&](kit::Commands& commands) {
      beginPass(commands, pass, framebuffer, VK_SUBPASS_CONTENTS_INLINE, {{1, 0}, {2, 1}});
      fillPixel(commands, pipeline, 2, 7);
      vkCmdEndRenderPass(commands);
    });
    EXPECT_EQ(target.read<uint32_t>(), (Words{9, load == VK_ATTACHMENT_LOAD_OP_LOAD ? 9U : 5U, 7, 9}));
  }
}

TEST_F(RenderPassTest, ASubpassReadsTheOneBeforeAsAnInputAttachment) {
  const kit::Image between(device,
                           {.format = kFormat, .width = kWidth, .moreUsage = VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
  const kit::Owned<VkRenderPass> pass = makePass(
      {attachment(VK_ATTACHMENT_LOAD_OP_CLEAR), attachment(VK_ATTACHMENT_LOAD_OP_DONT_CARE)},
      {drawToFirst,
       {.inputAttachmentCount = 1,
        .pInputAttachments = &first,
        .colorAttachmentCount = 1,
        .pColorAttachments = &second}},
      {{0, 1, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
        VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT, VK_ACCESS_INPUT_ATTACHMENT_READ_BIT, VK_DEPENDENCY_BY_REGION_BIT}});
  const kit::Owned<VkFramebuffer> framebuffer = makeFramebuffer(pass, {between.view(), target.view()});
  const kit::DescriptorSet set(device, {kit::inputAttachment(between.view())});
  kit::GraphicsState state = fullScreenState(R"(
      layout(input_attachment_index = 0, binding = 0) uniform usubpassInput earlier;
      layout(location = 0) out uint color;
      void main() { color = 10 * subpassLoad(earlier).r; })",
                                             kFormat);
  state.setLayouts = {set.layout()};
  state.renderPass = pass;
  state.subpass = 1;
  const kit::Pipeline reader(device, state);
  const kit::Pipeline writer = fillPipeline(pass);
  run([&](kit::Commands& commands) {
    beginPass(commands, pass, framebuffer);
    fillPixel(commands, writer, 1, 7);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    commands.bind(reader, {set});
    setScissor(commands, 0, kWidth);
    commands.draw(3);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_EQ(target.read<uint32_t>(), (Words{50, 70, 50, 50}));
}

TEST_F(RenderPassTest, AFragmentReadsTheDepthThatItIsAboutToReplace) {
  const kit::Image depth(
      device, {.format = VK_FORMAT_D32_SFLOAT, .width = kWidth, .moreUsage = VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
  depth.upload(Floats(kWidth, 0.75F));
  VkAttachmentDescription keptDepth = attachment(VK_ATTACHMENT_LOAD_OP_LOAD);
  keptDepth.format = depth.info().format;
  const kit::Owned<VkRenderPass> pass =
      makePass({attachment(VK_ATTACHMENT_LOAD_OP_CLEAR), keptDepth}, {{.inputAttachmentCount = 1,
                                                                       .pInputAttachments = &second,
                                                                       .colorAttachmentCount = 1,
                                                                       .pColorAttachments = &first,
                                                                       .pDepthStencilAttachment = &second}});
  const kit::Owned<VkFramebuffer> framebuffer = makeFramebuffer(pass, {target.view(), depth.view()});
  const kit::DescriptorSet set(device, {kit::inputAttachment(depth.view())});
  kit::GraphicsState state = fullScreenState(R"(
      layout(input_attachment_index = 0, binding = 0) uniform subpassInput depth;
      layout(location = 0) out uint color;
      void main() { color = uint(100 * subpassLoad(depth).r); })",
                                             kFormat);
  state.setLayouts = {set.layout()};
  state.depthFormat = depth.info().format;
  state.renderPass = pass;
  const kit::Pipeline pipeline(device, state);
  run([&](kit::Commands& commands) {
    beginPass(commands, pass, framebuffer);
    commands.bind(pipeline, {set});
    setScissor(commands, 0, kWidth);
    commands.draw(3);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_EQ(target.read<uint32_t>(), Words(kWidth, 75));
  EXPECT_EQ(depth.read<float>(), Floats(kWidth, 0.5F));
}

TEST_F(RenderPassTest, SecondariesContinueARenderPassInOrder) {
  const kit::Owned<VkRenderPass> pass = makePass({attachment(VK_ATTACHMENT_LOAD_OP_CLEAR)}, {drawToFirst});
  const kit::Owned<VkFramebuffer> framebuffer = makeFramebuffer(pass, {target.view()});
  const kit::Pipeline pipeline = fillPipeline(pass);
  const VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, nullptr, pass};
  kit::Commands early(device, &inheritance, VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT);
  kit::Commands late(device, &inheritance, VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT);
  fillPixel(early, pipeline, 0, 1);
  fillPixel(early, pipeline, 1, 1);
  fillPixel(late, pipeline, 1, 2);
  early.end();
  late.end();
  run([&](kit::Commands& commands) {
    const VkCommandBuffer secondaries[] = {early, late};
    beginPass(commands, pass, framebuffer, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
    vkCmdExecuteCommands(commands, 2, secondaries);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_EQ(target.read<uint32_t>(), (Words{1, 2, 5, 5}));
}

TEST_F(RenderPassTest, ASecondaryCapturesEachTimeItIsExecuted) {
  const kit::Buffer output(device, 16);
  const kit::Buffer counter(device, 4);
  const kit::Pipeline pipeline(device, captureIndicesState());
  const VkCommandBufferInheritanceRenderingInfo rendering{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
      .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  const VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, &rendering};
  kit::Commands secondary(
      device, &inheritance,
      VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT | VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT);
  secondary.bind(pipeline);
  secondary.setViewportAndScissor(1, 1);
  secondary.bindCaptureBuffer(0, output);
  secondary.beginCapture(counter);
  secondary.draw(2, 1, 7);
  secondary.endCapture(counter);
  secondary.end();
  run([&](kit::Commands& commands) {
    for (int pass = 0; pass < 2; ++pass) {
      commands.beginRendering({.flags = VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT});
      vkCmdExecuteCommands(commands, 1, secondary.pointer());
      commands.endRendering();
      commands.barrier();
    }
  });
  EXPECT_EQ(output.read<uint32_t>(), (Words{7, 8, 7, 8}));
}

TEST_F(RenderPassTest, ClearAttachmentsKeepsItsPlaceAmongDraws) {
  const kit::Pipeline pipeline = fillPipeline();
  render(pipeline, {.colors = {&target}}, [&](kit::Commands& commands) {
    const VkClearAttachment clear{VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {.uint32 = {2}}}};
    const VkClearRect rectangle{{{1, 0}, {2, 1}}, 0, 1};
    commands.push(1U);
    commands.draw(3);
    vkCmdClearAttachments(commands, 1, &clear, 1, &rectangle);
    fillPixel(commands, pipeline, 2, 3);
  });
  EXPECT_EQ(target.read<uint32_t>(), (Words{1, 2, 3, 1}));
}

TEST_F(RenderPassTest, ResumedRenderingDoesNotClearAgain) {
  const kit::Pipeline pipeline = fillPipeline();
  run([&](kit::Commands& commands) {
    commands.beginRendering({.colors = {&target}, .flags = VK_RENDERING_SUSPENDING_BIT});
    fillPixel(commands, pipeline, 0, 1);
    commands.endRendering();
    commands.beginRendering({.colors = {&target}, .flags = VK_RENDERING_RESUMING_BIT});
    fillPixel(commands, pipeline, 3, 2);
    commands.endRendering();
  });
  EXPECT_EQ(target.read<uint32_t>(), (Words{1, 0, 0, 2}));
}

TEST_F(RenderPassTest, MultiviewDrawsToEachLayerInTheMask) {
  constexpr uint32_t kViews = 0b101;
  const kit::Image layers(device, {.format = kFormat, .layers = 3});
  layers.upload(Words{9}, {.layer = 1});
  const kit::Pipeline pipeline(device, {.vertex = vertexShader(R"(
      #extension GL_EXT_multiview : require
      layout(location = 0) out uint tens;
      void main() {
        gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0, 1);
        tens = 10 * (gl_ViewIndex + 1);
      })"),
                                        .fragment = fragmentShader(R"(
      #extension GL_EXT_multiview : require
      layout(location = 0) flat in uint tens;
      layout(location = 0) out uint color;
      void main() { color = tens + gl_ViewIndex; })"),
                                        .colorFormats = {kFormat},
                                        .viewMask = kViews});
  const kit::QueryPool generated(device, VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT, 2);
  render(pipeline, {.colors = {&layers}, .viewMask = kViews}, [&](kit::Commands& commands) {
    vkCmdBeginQuery(commands, generated, 0, 0);
    commands.draw(3);
    vkCmdEndQuery(commands, generated, 0);
  });
  const Words expected = {10, 9, 32};
  for (uint32_t layer = 0; layer < 3; ++layer) EXPECT_EQ(layers.read<uint32_t>({.layer = layer})[0], expected[layer]);
  EXPECT_EQ(generated.results(0)[0] + generated.results(1)[0], 2U);
}

}  // namespace
}  // namespace weir::test
