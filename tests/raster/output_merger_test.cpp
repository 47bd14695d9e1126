// Depth, stencil, blending, attachment formats and multisampling.
#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr uint32_t kSize = 80;

/// A rectangle of one colour and depth.
struct Splat {
  Vec4 color;
  float depth = 0.5F;
  VkRect2D area = {{}, {kSize, kSize}};
};

Splat randomSplat(Random& random) {
  const VkOffset2D corner{random.between(0, kSize / 2), random.between(0, kSize / 2)};
  return {{random.real(0, 1), random.real(0, 1), random.real(0, 1), random.real(0, 1)},
          static_cast<float>(random.below(5)) / 4,
          {corner, {1 + random.below(kSize - corner.x), 1 + random.below(kSize - corner.y)}}};
}

Words pixelsOf(const VkRect2D& area) {
  Words pixels;
  for (uint32_t i = 0; i < area.extent.width * area.extent.height; ++i) {
    pixels.push_back((area.offset.y + i / area.extent.width) * kSize + area.offset.x + i % area.extent.width);
  }
  return pixels;
}

/// The bits of VkCompareOp stand for less, equal and greater.
bool passes(VkCompareOp op, double reference, double stored) {
  return (op & (reference < stored ? 1 : reference == stored ? 2 : 4)) != 0;
}

uint8_t applyStencil(VkStencilOp op, int stored, const VkStencilOpState& state) {
  const int results[] = {stored,
                         0,
                         static_cast<int>(state.reference),
                         std::min(stored + 1, 255),
                         std::max(stored - 1, 0),
                         ~stored,
                         stored + 1,
                         stored - 1};
  return (results[op] & state.writeMask) | (stored & ~state.writeMask);
}

float blendFactor(VkBlendFactor factor, int channel, const Vec4& source, const Vec4& target, const Vec4& constant) {
  if (factor == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE) return channel == 3 ? 1 : std::min(source[3], 1 - target[3]);
  // The factors come in pairs: a value, then one minus it.
  const float values[] = {0, source[channel], target[channel], source[3], target[3], constant[channel], constant[3]};
  return factor % 2 == 0 ? values[factor / 2] : 1 - values[factor / 2];
}

Vec4 blend(const VkPipelineColorBlendAttachmentState& state, const Vec4& source, const Vec4& target,
           const Vec4& constant) {
  Vec4 result = target;
  for (int i = 0; i < 4; ++i) {
    const bool alpha = i == 3;
    const float incoming = source[i] * blendFactor(alpha ? state.srcAlphaBlendFactor : state.srcColorBlendFactor, i,
                                                   source, target, constant);
    const float present = target[i] * blendFactor(alpha ? state.dstAlphaBlendFactor : state.dstColorBlendFactor, i,
                                                  source, target, constant);
    const float byOp[] = {incoming + present, incoming - present, present - incoming, std::min(source[i], target[i]),
                          std::max(source[i], target[i])};
    if (state.colorWriteMask >> i & 1)
      result[i] = std::clamp(byOp[alpha ? state.alphaBlendOp : state.colorBlendOp], 0.0F, 1.0F);
  }
  return result;
}

class OutputMergerTest : public DriverTest {
 protected:
  static kit::GraphicsState splatState(VkFormat format, const std::string& fragmentBody = "color = pushed;") {
    constexpr const char* kPush = "layout(push_constant) uniform Push { vec4 pushed; float depth; };";
    return {.vertex = vertexShader(text(kPush, R"(
                void main() { gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, depth, 1); })")),
            .fragment =
                fragmentShader(text(kPush, "layout(location = 0) out vec4 color; void main() {", fragmentBody, '}')),
            .colorFormats = {format}};
  }

  static void draw(kit::Commands& commands, const Splat& splat) {
    vkCmdSetScissor(commands, 0, 1, &splat.area);
    commands.push(splat);
    commands.draw(3);
  }

  template <typename Texel>
  Texel written(VkFormat format, const Vec4& color) const {
    const kit::Image target(device, {format, kSize, kSize});
    render(kit::Pipeline(device, splatState(format)), {.colors = {&target}},
           [&](kit::Commands& commands) { draw(commands, {color}); });
    return target.read<Texel>().back();
  }
};

TEST_F(OutputMergerTest, RandomDepthAndStencilStatesMatchTheModel) {
  const kit::Image color(device, {VK_FORMAT_R32G32B32A32_SFLOAT, kSize, kSize});
  const kit::Image depthStencil(device, {VK_FORMAT_D32_SFLOAT_S8_UINT, kSize, kSize});
  kit::GraphicsState state = splatState(color.info().format);
  state.depthFormat = depthStencil.info().format;
  state.dynamicStates = {VK_DYNAMIC_STATE_DEPTH_COMPARE_OP,     VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE,
                         VK_DYNAMIC_STATE_STENCIL_OP,           VK_DYNAMIC_STATE_STENCIL_REFERENCE,
                         VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK, VK_DYNAMIC_STATE_STENCIL_WRITE_MASK};
  std::vector<Vec4> colors(kSize * kSize);
  Floats depths(kSize * kSize, 0.5F);
  std::vector<uint8_t> stencils(kSize * kSize, 1);
  Random random;
  const auto drawRandomSplat = [&](kit::Commands& commands) {
    const auto op = [&] { return static_cast<VkStencilOp>(random.below(8)); };
    const auto compare = [&] { return static_cast<VkCompareOp>(random.below(8)); };
    const VkStencilOpState stencil{
        op(), op(), op(), compare(), random.pick({255U, 3U}), random.pick({255U, 0x55U}), random.pick({0U, 2U, 255U})};
    const VkCompareOp depthCompare = compare();
    const bool depthWrite = !random.oneIn(3);
    const Splat splat = randomSplat(random);
    constexpr VkStencilFaceFlags kFaces = VK_STENCIL_FACE_FRONT_AND_BACK;
    vkCmdSetDepthCompareOp(commands, depthCompare);
    vkCmdSetDepthWriteEnable(commands, depthWrite);
    vkCmdSetStencilOp(commands, kFaces, stencil.failOp, stencil.passOp, stencil.depthFailOp, stencil.compareOp);
    vkCmdSetStencilReference(commands, kFaces, stencil.reference);
    vkCmdSetStencilCompareMask(commands, kFaces, stencil.compareMask);
    vkCmdSetStencilWriteMask(commands, kFaces, stencil.writeMask);
    draw(commands, splat);

    for (const uint32_t pixel : pixelsOf(splat.area)) {
      const bool stencilPasses =
          passes(stencil.compareOp, stencil.reference & stencil.compareMask, stencils[pixel] & stencil.compareMask);
      const bool depthPasses = passes(depthCompare, splat.depth, depths[pixel]);
      const VkStencilOp afterDepth = depthPasses ? stencil.passOp : stencil.depthFailOp;
      stencils[pixel] = applyStencil(stencilPasses ? afterDepth : stencil.failOp, stencils[pixel], stencil);
      if (!stencilPasses || !depthPasses) continue;
      colors[pixel] = splat.color;
      if (depthWrite) depths[pixel] = splat.depth;
    }
  };
  render(kit::Pipeline(device, state), {.colors = {&color}, .depth = &depthStencil, .clearDepth = {0.5F, 1}},
         [&](kit::Commands& commands) {
           for (int i = 0; i < 24; ++i) drawRandomSplat(commands);
         });
  EXPECT_TRUE(sameElements(depthStencil.read<uint8_t>({.aspect = VK_IMAGE_ASPECT_STENCIL_BIT}), stencils));
  EXPECT_TRUE(sameElements(depthStencil.read<float>(), depths));
  EXPECT_TRUE(sameElements(color.read<Vec4>(), colors));
}

TEST_F(OutputMergerTest, TheNearestSplatWinsInEveryDepthFormat) {
  for (const VkFormat format : {VK_FORMAT_D16_UNORM, VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_D32_SFLOAT}) {
    const kit::Image color(device, {VK_FORMAT_R32_SFLOAT, kSize, kSize});
    const kit::Image depth(device, {format, kSize, kSize});
    kit::GraphicsState state = splatState(color.info().format);
    state.depthFormat = format;
    Floats expected(kSize * kSize, 1);
    Random random(format);
    render(kit::Pipeline(device, state), {.colors = {&color}, .depth = &depth, .clearColor = {{1}}},
           [&](kit::Commands& commands) {
             for (int i = 0; i < 50; ++i) {
               Splat splat = randomSplat(random);
               splat.color[0] = splat.depth = static_cast<float>(random.below(1000)) / 1000;
               draw(commands, splat);
               for (const uint32_t pixel : pixelsOf(splat.area))
                 expected[pixel] = std::min(expected[pixel], splat.depth);
             }
           });
    EXPECT_TRUE(sameElements(color.read<float>(), expected)) << "format " << format;
  }
}

TEST_F(OutputMergerTest, ShadersReplaceDepthAndDiscardedFragmentsLeaveIt) {
  const kit::Image color(device, {VK_FORMAT_R32_SFLOAT, kSize, kSize});
  const kit::Image depth(device, {VK_FORMAT_D32_SFLOAT, kSize, kSize});
  kit::GraphicsState state = splatState(color.info().format, R"(
      if (int(gl_FragCoord.x) == 1) discard;
      color = pushed;
      gl_FragDepth = floor(gl_FragCoord.x) / 4;)");
  state.depthFormat = depth.info().format;
  render(kit::Pipeline(device, state), {.colors = {&color}, .depth = &depth, .clearDepth = {0.6F}},
         [](kit::Commands& commands) { draw(commands, {{1}, 0.9F}); });
  const Floats depths = depth.read<float>();
  const Floats colors = color.read<float>();
  EXPECT_EQ(Floats(depths.begin(), depths.begin() + 4), (Floats{0, 0.6F, 0.5F, 0.6F}));
  EXPECT_EQ(Floats(colors.begin(), colors.begin() + 4), (Floats{1, 0, 1, 0}));
}

TEST_F(OutputMergerTest, RandomBlendStatesMatchTheModel) {
  const kit::Image target(device, {VK_FORMAT_R8G8B8A8_UNORM, kSize, kSize});
  kit::GraphicsState state = splatState(target.info().format);
  state.dynamicStates = {VK_DYNAMIC_STATE_BLEND_CONSTANTS};
  for (uint32_t testCase = 0; testCase <= VK_BLEND_FACTOR_SRC_ALPHA_SATURATE; ++testCase) {
    Random random(testCase);
    const auto factor = [&] { return static_cast<VkBlendFactor>(random.below(VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)); };
    const auto op = [&] { return static_cast<VkBlendOp>(random.oneIn(2) ? 0 : random.below(5)); };
    state.blend = {VK_TRUE, static_cast<VkBlendFactor>(testCase), factor(), op(), factor(), factor(),
                   op(),    random.pick({15U, 15U, 15U, 10U})};
    const Words before = random.words(kSize * kSize);
    const Splat splat = randomSplat(random);
    const Vec4 constant = randomSplat(random).color;
    target.upload(before);
    render(kit::Pipeline(device, state), {.colors = {&target}, .load = VK_ATTACHMENT_LOAD_OP_LOAD},
           [&](kit::Commands& commands) {
             vkCmdSetBlendConstants(commands, constant.data());
             draw(commands, splat);
           });
    Words after = target.read<uint32_t>();
    for (const uint32_t pixel : pixelsOf(splat.area)) {
      const Vec4 expected = blend(state.blend, splat.color, unpackUnorm8(before[pixel]), constant);
      ASSERT_TRUE(closeTo(unpackUnorm8(after[pixel]), expected, 2.0F / 255))
          << "case " << testCase << ", pixel " << pixel;
      after[pixel] = before[pixel];
    }
    EXPECT_TRUE(sameElements(after, before)) << "outside the scissor";
  }
}

TEST_F(OutputMergerTest, EncodesTheCommonColourFormats) {
  const Vec4 color = {1, 0.2F, 0, 2};
  EXPECT_EQ(written<uint32_t>(VK_FORMAT_R8G8B8A8_UNORM, color), 0xFF0033FFU);
  EXPECT_EQ(written<uint32_t>(VK_FORMAT_B8G8R8A8_SRGB, color), 0xFFFF7C00U);
  EXPECT_EQ(written<uint16_t>(VK_FORMAT_R8G8_UNORM, color), 0x33FF);
  EXPECT_EQ(written<uint16_t>(VK_FORMAT_R5G6B5_UNORM_PACK16, color), 31 << 11 | 13 << 5);
  EXPECT_EQ(written<uint32_t>(VK_FORMAT_A2B10G10R10_UNORM_PACK32, color), 3U << 30 | 205 << 10 | 1023);
  EXPECT_EQ(written<uint64_t>(VK_FORMAT_R16G16B16A16_SFLOAT, color), 0x4000000032663C00U);
}

TEST_F(OutputMergerTest, DynamicSwitchesTurnOffAttachmentsOrAllRasterization) {
  const kit::Image first(device, {VK_FORMAT_R32_UINT});
  const kit::Image second(device, {VK_FORMAT_R32_UINT});
  kit::GraphicsState state = fullScreenState(R"(
      layout(push_constant) uniform Push { uint word; };
      layout(location = 0) out uint colors[2];
      void main() { colors[0] = word; colors[1] = 10 * word; })",
                                             VK_FORMAT_R32_UINT);
  state.colorFormats.push_back(VK_FORMAT_R32_UINT);
  state.rasterizerDiscard = true;
  state.dynamicStates = {VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE};
  render(kit::Pipeline(device, state), {.colors = {&first, &second}}, [&](kit::Commands& commands) {
    for (uint32_t word = 1; word <= 3; ++word) {
      const VkBool32 enables[] = {word != 2, VK_TRUE};
      ext.vkCmdSetColorWriteEnableEXT(commands, 2, enables);
      vkCmdSetRasterizerDiscardEnable(commands, word == 3);
      commands.push(word);
      commands.draw(3);
    }
  });
  EXPECT_EQ(first.read<uint32_t>(), Words{1});
  EXPECT_EQ(second.read<uint32_t>(), Words{20});
}

TEST_F(OutputMergerTest, MultisampledEdgesResolveToTheirCoverage) {
  for (const VkSampleCountFlagBits samples : {VK_SAMPLE_COUNT_4_BIT, VK_SAMPLE_COUNT_2_BIT, VK_SAMPLE_COUNT_8_BIT}) {
    const kit::Image multisampled(device, {.width = 4, .samples = samples});
    const kit::Image inPass(device, {.width = 4});
    const kit::Image byCommand(device, {.width = 4});
    // The edge runs down the middle of pixel 1, and half of the standard sample positions lie on each side.
    kit::GraphicsState state = fullScreenState(
        "layout(location = 0) out vec4 color; void main() { color = vec4(0.8); }", VK_FORMAT_R8G8B8A8_UNORM);
    state.vertex = vertexShader(R"(
        void main() { gl_Position = vec4(vec2[](vec2(-0.25, -9), vec2(-0.25, 9), vec2(9, 0))[gl_VertexIndex], 0, 1); })");
    state.samples = samples;
    render(kit::Pipeline(device, state), {.colors = {&multisampled}, .resolve = &inPass}, drawVertices(3));
    const VkImageResolve region{multisampled.layers(), {}, byCommand.layers(), {}, byCommand.extent()};
    run([&](kit::Commands& commands) {
      vkCmdResolveImage(commands, multisampled, kGeneral, byCommand, kGeneral, 1, &region);
    });
    const Words expected = {0, 0x66666666, 0xCCCCCCCC, 0xCCCCCCCC};
    EXPECT_EQ(inPass.read<uint32_t>(), expected) << samples << " samples";
    EXPECT_EQ(byCommand.read<uint32_t>(), expected) << samples << " samples";
  }
}

TEST_F(OutputMergerTest, SampleShadingRunsAtTheStandardPositions) {
  const kit::Image target(device, {.format = VK_FORMAT_R32G32B32A32_SFLOAT, .samples = VK_SAMPLE_COUNT_4_BIT});
  kit::GraphicsState state = fullScreenState(
      "layout(location = 0) out vec4 color; void main() { color = vec4(gl_SamplePosition, gl_SampleID, "
      "gl_SampleMaskIn[0]); }",
      target.info().format);
  state.samples = VK_SAMPLE_COUNT_4_BIT;
  render(kit::Pipeline(device, state), {.colors = {&target}}, drawVertices(3));
  const kit::Buffer samples(device, 4 * sizeof(Vec4));
  const kit::Sampler sampler = kit::makeSampler(device, {VK_FILTER_NEAREST, VK_SAMPLER_MIPMAP_MODE_NEAREST});
  dispatch(R"(
      layout(local_size_x = 4) in;
      layout(binding = 0) uniform sampler2DMS image;
      layout(binding = 1) buffer B { vec4 samples[]; };
      void main() { samples[gl_LocalInvocationIndex] = texelFetch(image, ivec2(0), int(gl_LocalInvocationIndex)); })",
           {kit::texture(target.view(), sampler), kit::storageBuffer(samples)});
  EXPECT_EQ(
      samples.read<Vec4>(),
      (std::vector<Vec4>{{0.375, 0.125, 0, 1}, {0.875, 0.375, 1, 2}, {0.125, 0.625, 2, 4}, {0.625, 0.875, 3, 8}}));
}

}  // namespace
}  // namespace weir::test
