#include <algorithm>
#include <limits>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

Vec4 mix(const Vec4& from, const Vec4& to, float weight) {
  Vec4 result{};
  for (int i = 0; i < 4; ++i) result[i] = std::lerp(from[i], to[i], weight);
  return result;
}

/// Filtering of a mipmapped RGBA8 texture, as the specification words it. The border is opaque white.
struct TextureModel {
  const kit::Image& image;
  std::vector<Words> levels;
  kit::SamplerInfo sampler;

  /// Returns -1 for the border.
  int wrap(int index, int size) const {
    const auto modulo = [](int value, int by) { return (value % by + by) % by; };
    switch (sampler.addressMode) {
      case VK_SAMPLER_ADDRESS_MODE_REPEAT: return modulo(index, size);
      case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        return std::min(modulo(index, 2 * size), modulo(-1 - index, 2 * size));
      case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE: return std::clamp(index, 0, size - 1);
      default: return index >= 0 && index < size ? index : -1;
    }
  }

  Vec4 texel(uint32_t level, float x, float y) const {
    const VkExtent3D size = image.extent(level);
    const int column = wrap(static_cast<int>(std::floor(x)), static_cast<int>(size.width));
    const int row = wrap(static_cast<int>(std::floor(y)), static_cast<int>(size.height));
    return unpackUnorm8(column < 0 || row < 0 ? ~0U : levels[level][row * size.width + column]);
  }

  Vec4 sampleLevel(uint32_t level, float u, float v) const {
    float x = u * static_cast<float>(image.extent(level).width);
    float y = v * static_cast<float>(image.extent(level).height);
    if (sampler.filter == VK_FILTER_NEAREST) return texel(level, x, y);
    x -= 0.5F;
    y -= 0.5F;
    const auto row = [&](float at) { return mix(texel(level, x, at), texel(level, x + 1, at), x - std::floor(x)); };
    return mix(row(y), row(y + 1), y - std::floor(y));
  }

  Vec4 sample(float u, float v, float lod) const {
    const uint32_t last = kit::countOf(levels) - 1;
    lod = std::clamp(lod, 0.0F, static_cast<float>(last));
    if (sampler.mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST) return sampleLevel(std::lround(lod), u, v);
    const auto finer = static_cast<uint32_t>(lod);
    return mix(sampleLevel(finer, u, v), sampleLevel(std::min(finer + 1, last), u, v), lod - std::floor(lod));
  }
};

class TextureTest : public DriverTest {
 protected:
  /// Evaluates `expression` of `image` and `at`, for each value of `at`.
  std::vector<Vec4> evaluate(const char* samplerType, const char* expression, VkImageView view,
                             const kit::SamplerInfo& samplerInfo, const std::vector<Vec4>& arguments) const {
    return evaluateWith(samplerType, expression, view, kit::makeSampler(device, samplerInfo), arguments);
  }

  std::vector<Vec4> evaluateWith(const char* samplerType, const std::string& expression, VkImageView view,
                                 VkSampler sampler, const std::vector<Vec4>& arguments) const {
    const kit::Buffer values(device, arguments);
    const kit::DescriptorSet set(device, {kit::texture(view, sampler)});
    kit::GraphicsState state = captureState(text("layout(binding = 0) uniform ", samplerType, R"( image;
        layout(location = 0) in vec4 at;
        layout(location = 0, xfb_offset = 0) out vec4 result;
        void main() { result = vec4()",
                                                 expression, "); }"));
    state.setLayouts = {set.layout()};
    state.bindings = {{0, sizeof(Vec4)}};
    state.attributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT}};
    return capture<Vec4>(kit::Pipeline(device, state), [&](kit::Commands& commands) {
      commands.bindSets({set});
      commands.bindVertexBuffer(0, values);
      commands.draw(kit::countOf(arguments));
    });
  }

  Vec4 evaluateOnce(const char* samplerType, const char* expression, const kit::Image& image,
                    const kit::SamplerInfo& sampler = {}) const {
    return evaluate(samplerType, expression, image.view(), sampler, {Vec4{}}).at(0);
  }

  template <typename Texel>
  Vec4 decoded(VkFormat format, const Texel& data) const {
    const kit::Image image(device, {format});
    image.upload(std::vector{data});
    return evaluateOnce("sampler2D", "texelFetch(image, ivec2(0), 0)", image, kNearest);
  }

  static constexpr kit::SamplerInfo kNearest{VK_FILTER_NEAREST, VK_SAMPLER_MIPMAP_MODE_NEAREST};
};

TEST_F(TextureTest, FiltersAndAddressModesMatchTheModel) {
  Random random;
  const kit::Image image(device, {.width = 13, .height = 8, .mips = 4});
  TextureModel model{image};
  for (uint32_t level = 0; level < 4; ++level) {
    model.levels.push_back(random.words(image.extent(level).width * image.extent(level).height));
    image.upload(model.levels.back(), {level});
  }
  // Odd multiples keep coordinates off the texel boundaries, and levels of detail off the halves.
  const auto odd = [&](int low, int high, float unit) {
    return static_cast<float>(2 * random.between(low, high) + 1) * unit;
  };
  std::vector<Vec4> points(300);
  for (Vec4& point : points) point = {odd(-100, 150, 1.0F / 128), odd(-100, 150, 1.0F / 128), odd(-2, 16, 1.0F / 8), 0};
  for (int variant = 0; variant < 8; ++variant) {
    model.sampler = {static_cast<VkFilter>(variant % 2), static_cast<VkSamplerMipmapMode>((variant + variant / 2) % 2),
                     static_cast<VkSamplerAddressMode>(variant / 2), VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE};
    const std::vector<Vec4> results =
        evaluate("sampler2D", "textureLod(image, at.xy, at.z)", image.view(), model.sampler, points);
    ASSERT_EQ(results.size(), points.size());
    for (size_t i = 0; i < points.size(); ++i) {
      ASSERT_TRUE(closeTo(results[i], model.sample(points[i][0], points[i][1], points[i][2]), 0.015F))
          << "variant " << variant << " at " << testing::PrintToString(points[i]);
    }
  }
}

TEST_F(TextureTest, FragmentsChooseTheLevelFromTheirDerivatives) {
  const kit::Image image(device, {.width = 16, .height = 16, .mips = 5});
  for (uint32_t level = 0; level < 5; ++level) image.upload(Words(256 >> 2 * level, 51 * level), {level});
  const kit::Sampler sampler = kit::makeSampler(device);
  const kit::DescriptorSet set(device, {kit::texture(image.view(), sampler)});
  const kit::Image target(device, {VK_FORMAT_R32G32B32A32_SFLOAT, 3, 3});
  kit::GraphicsState state = fullScreenState(R"(
      layout(binding = 0) uniform sampler2D image;
      layout(location = 0) out vec4 levels;
      void main() {
        vec2 texel = gl_FragCoord.xy / 16;
        levels = 5 * vec4(texture(image, texel).r, texture(image, texel * vec2(1, 4)).r, texture(image, texel * 2, 1.5).r,
                          textureGrad(image, texel, vec2(0.5, 0), vec2(0)).r);
      })",
                                             target.info().format);
  state.setLayouts = {set.layout()};
  render(kit::Pipeline(device, state), {.colors = {&target}}, [&](kit::Commands& commands) {
    commands.bindSets({set});
    commands.draw(3);
  });
  for (const Vec4& levels : target.read<Vec4>()) EXPECT_TRUE(closeTo(levels, {0, 2, 2.5F, 3}, 0.03F));
}

TEST_F(TextureTest, CubesArraysAndVolumesPickTheRightTexels) {
  const kit::Image cube(device, {.format = VK_FORMAT_R32_SFLOAT, .width = 2, .height = 2, .layers = 6, .cube = true});
  for (uint32_t face = 0; face < 6; ++face) {
    const auto base = static_cast<float>(10 * face);
    cube.upload(Floats{base, base + 1, base + 2, base + 3}, {.layer = face});
  }
  const auto reds = [](const std::vector<Vec4>& results) {
    Floats values(results.size());
    std::ranges::transform(results, values.begin(), [](const Vec4& result) { return result[0]; });
    return values;
  };
  const std::vector<Vec4> directions = {{2, 1, 1}, {-2, 1, 1}, {1, 2, 1}, {1, -2, 1}, {1, -1, 2}, {1, -1, -2}};
  EXPECT_EQ(reds(evaluate("samplerCube", "textureLod(image, at.xyz, 0)", cube.view(), kNearest, directions)),
            (Floats{0, 11, 23, 31, 43, 52}));

  const kit::Owned<VkImageView> layers =
      cube.makeView(VK_IMAGE_VIEW_TYPE_2D_ARRAY, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 2, 3});
  EXPECT_EQ(reds(evaluate("sampler2DArray", "textureLod(image, at.xyz, 0)", layers, kNearest,
                          {{0, 0, -1}, {0, 0, 0.7F}, {0, 0, 9}})),
            (Floats{20, 30, 40}));

  const kit::Image volume(device, {.format = VK_FORMAT_R8_UNORM, .width = 2, .height = 1, .depth = 2});
  volume.upload(std::vector<uint8_t>{0, 0, 0, 255});
  EXPECT_TRUE(closeTo(evaluateOnce("sampler3D", "textureLod(image, vec3(0.5, 0.5, 0.625), 0)", volume),
                      {0.375F, 0, 0, 1}, 0.01F));
}

TEST_F(TextureTest, GathersComparesAndReportsSizes) {
  const kit::Image depth(device, {VK_FORMAT_D32_SFLOAT, 2, 2});
  depth.upload(Floats{0.1F, 0.2F, 0.3F, 0.4F});
  EXPECT_EQ(evaluateOnce("sampler2D", "textureGather(image, vec2(0.5))", depth, kNearest),
            (Vec4{0.3F, 0.4F, 0.2F, 0.1F}));
  EXPECT_EQ(
      evaluateOnce(
          "sampler2D",
          "textureSize(image, 0), textureQueryLevels(image), texelFetchOffset(image, ivec2(0, 1), 0, ivec2(1, 0)).r",
          depth, kNearest),
      (Vec4{2, 2, 1, 0.4F}));
  EXPECT_TRUE(closeTo(evaluateOnce("sampler2DShadow", "textureLod(image, vec3(0.5, 0.5, 0.15), 0)", depth,
                                   {.compare = VK_COMPARE_OP_LESS}),
                      {0.75F, 0.75F, 0.75F, 0.75F}, 0.01F));
}

TEST_F(TextureTest, ViewsSwizzle) {
  const kit::Image image(device, {VK_FORMAT_R32G32B32A32_SFLOAT});
  image.upload(Floats{5, 6, 7, 8});
  const kit::Owned<VkImageView> view = image.makeView(
      VK_IMAGE_VIEW_TYPE_2D, image.range(),
      {VK_COMPONENT_SWIZZLE_A, VK_COMPONENT_SWIZZLE_ONE, VK_COMPONENT_SWIZZLE_IDENTITY, VK_COMPONENT_SWIZZLE_R});
  EXPECT_EQ(evaluate("sampler2D", "textureLod(image, at.xy, 0)", view, kNearest, {Vec4{}}).at(0), (Vec4{8, 1, 7, 5}));
}

TEST_F(TextureTest, DecodesPackedSrgbAndCompressedFormats) {
  EXPECT_TRUE(closeTo(decoded(VK_FORMAT_R8G8B8A8_SRGB, 0x8000FF80U), {0.2159F, 1, 0, 0.502F}, 0.002F));
  EXPECT_TRUE(
      closeTo(decoded(VK_FORMAT_B10G11R11_UFLOAT_PACK32, 15U << 6 | 16U << 17 | 14U << 27), {1, 2, 0.5F, 1}, 0));
  EXPECT_TRUE(closeTo(decoded(VK_FORMAT_E5B9G9R9_UFLOAT_PACK32, 24U << 27 | 3U << 18 | 2U << 9 | 1U), {1, 2, 3, 1}, 0));
  // Red and blue end points; the first texel lies a third of the way.
  EXPECT_TRUE(
      closeTo(decoded(VK_FORMAT_BC1_RGB_UNORM_BLOCK, uint64_t{0x00000002'001F'F800}), {0.667F, 0, 0.333F, 1}, 0.01F));
  // Individual mode: a base colour of 0x88, 0x44, 0x22, plus the smallest modifier, 2.
  EXPECT_TRUE(
      closeTo(decoded(VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, uint64_t{0x224488}), unpackUnorm8(0xFF24468A), 0.002F));
  // A void-extent block: one colour, in 16-bit channels.
  const std::array<uint64_t, 2> constantBlock = {0xFFFFFFFFFFFFFDFC, 0xFFFF'0000'8080'FFFF};
  EXPECT_TRUE(closeTo(decoded(VK_FORMAT_ASTC_4x4_UNORM_BLOCK, constantBlock), {1, 0.502F, 0, 1}, 0.005F));
}

TEST_F(TextureTest, AnisotropyAlsoAppliesWhereOnlyMagnificationIsLinear) {
  // Eight texels along the footprint: one tap of the level that covers them all would give 0.
  const kit::Image image(device, {.format = VK_FORMAT_R32_SFLOAT, .width = 8, .height = 8, .mips = 4});
  for (uint32_t level = 0; level < 4; ++level) image.upload(Floats(64 >> 2 * level, level == 0 ? 1 : 0), {level});
  for (const VkSamplerMipmapMode mipmapMode : {VK_SAMPLER_MIPMAP_MODE_NEAREST, VK_SAMPLER_MIPMAP_MODE_LINEAR}) {
    const auto sampler = kit::create(device, vkCreateSampler, vkDestroySampler,
                                     {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                      .magFilter = VK_FILTER_LINEAR,
                                      .minFilter = VK_FILTER_NEAREST,
                                      .mipmapMode = mipmapMode,
                                      .anisotropyEnable = VK_TRUE,
                                      .maxAnisotropy = 16,
                                      .maxLod = VK_LOD_CLAMP_NONE});
    const auto results = evaluateWith("sampler2D", "textureGrad(image, vec2(0.5), at.xy, at.zw)", image.view(), sampler,
                                      {{1, 0, 0, 0.125F}});
    EXPECT_TRUE(closeTo(results.at(0), {1, 0, 0, 1}, 0.01F));
  }
}

/// Samples textures that are white all over, with operands that are not numbers, or that lead to none.
class WildOperandTest : public TextureTest {
 protected:
  static constexpr float kInfinity = std::numeric_limits<float>::infinity();

  kit::Image makeWhite(kit::ImageInfo info) const {
    info.width = info.height = 4;
    info.mips = 3;
    kit::Image image(device, info);
    run([&](kit::Commands& commands) {
      const VkClearColorValue white{{1, 1, 1, 1}};
      const VkImageSubresourceRange all = image.range();
      vkCmdClearColorImage(commands, image, kGeneral, &white, 1, &all);
    });
    return image;
  }

  void expectWhite(const char* samplerType, const char* expression, const kit::Image& image,
                   const kit::SamplerInfo& sampler, const Floats& values = kWild) const {
    std::vector<Vec4> arguments;
    for (const float x : values) {
      for (const float y : values) {
        for (const float z : values) arguments.push_back({x, y, z, values[arguments.size() / 3 % values.size()]});
      }
    }
    const std::vector<Vec4> results = evaluate(samplerType, expression, image.view(), sampler, arguments);
    ASSERT_EQ(results.size(), arguments.size());
    for (size_t i = 0; i < results.size(); ++i) {
      ASSERT_TRUE(closeTo(results[i], {1, 1, 1, 1}, 1e-5F))
          << expression << " of " << samplerType << " in mode " << sampler.addressMode << " at "
          << testing::PrintToString(arguments[i]);
    }
  }

  static inline const Floats kWild{NAN, kInfinity, -kInfinity, 0, 1e-42F, 3e38F, -0.3F};
};

TEST_F(WildOperandTest, CubesGiveOneOfTheirTexels) {
  const kit::Image cube = makeWhite({.layers = 6, .cube = true});
  for (const kit::SamplerInfo& sampler : {kit::SamplerInfo{}, kNearest}) {
    expectWhite("samplerCube", "textureLod(image, at.xyz, at.w)", cube, sampler);
    expectWhite("samplerCube", "textureGrad(image, at.xyz, at.wxy, at.zwx)", cube, sampler);
  }
  expectWhite("samplerCube", "textureGather(image, at.xyz)", cube, {});
}

TEST_F(WildOperandTest, ArraysAndVolumesGiveOneOfTheirTexels) {
  const kit::Image bytes = makeWhite({.layers = 2});
  const kit::Image floats = makeWhite({.format = VK_FORMAT_R32G32B32A32_SFLOAT, .layers = 2});
  const kit::Image volume = makeWhite({.depth = 4});
  for (const VkSamplerAddressMode mode : {VK_SAMPLER_ADDRESS_MODE_REPEAT, VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT,
                                          VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE}) {
    for (const kit::Image* image : {&bytes, &floats}) {
      expectWhite("sampler2DArray", "textureLod(image, at.xyz, at.w)", *image, {.addressMode = mode});
      expectWhite("sampler2DArray", "textureGrad(image, at.xyz, at.wy, at.zx)", *image,
                  {.addressMode = mode, .maxAnisotropy = 16});
    }
    expectWhite("sampler3D", "textureProjLod(image, at, at.x)", volume, {.addressMode = mode});
  }
}

TEST_F(WildOperandTest, OnlyACoordinateThatIsOutsideGivesTheBorder) {
  const kit::Image image = makeWhite({});
  const kit::SamplerInfo sampler{.addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, .maxAnisotropy = 16};
  expectWhite("sampler2D", "textureLod(image, at.xy, at.z)", image, sampler, {NAN, 0.5F});
  expectWhite("sampler2D", "textureGrad(image, vec2(0.5), at.xy, at.zw)", image, sampler,
              {NAN, kInfinity, -kInfinity, 0});
  EXPECT_EQ(evaluate("sampler2D", "textureLod(image, at.xy, 0)", image.view(), sampler, {{kInfinity, 0.5F}}).at(0),
            Vec4{});
}

}  // namespace
}  // namespace weir::test
