// The precision of blending into 8-bit targets, which most equations do in integers.
#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr uint32_t kWidth = 46;
constexpr uint32_t kHeight = 12;
/// In steps of 1 / 255: one rounding, and little else.
constexpr float kTolerance = 0.52F;

/// A value, or one minus it.
struct Factor {
  VkBlendFactor name;
  float (*of)(const Vec4& source, const Vec4& constant, int channel);

  float valueIn(const Vec4& source, const Vec4& constant, int channel) const {
    return name % 2 == 0 ? of(source, constant, channel) : 1 - of(source, constant, channel);
  }
};

Factor randomFactor(Random& random) {
  Factor factor = random.pick<Factor>(
      {{VK_BLEND_FACTOR_ZERO, [](const Vec4&, const Vec4&, int) { return 0.0F; }},
       {VK_BLEND_FACTOR_SRC_COLOR, [](const Vec4& source, const Vec4&, int channel) { return source[channel]; }},
       {VK_BLEND_FACTOR_SRC_ALPHA, [](const Vec4& source, const Vec4&, int) { return source[3]; }},
       {VK_BLEND_FACTOR_CONSTANT_COLOR,
        [](const Vec4&, const Vec4& constant, int channel) { return constant[channel]; }}});
  factor.name = static_cast<VkBlendFactor>(factor.name + random.below(2));
  return factor;
}

Vec4 randomColor(Random& random) {
  Vec4 color;
  for (float& channel : color) channel = random.real(-0.2F, 1.2F);
  return color;
}

Vec4 saturated(Vec4 color) {
  for (float& channel : color) channel = std::clamp(channel, 0.0F, 1.0F);
  return color;
}

using ByteBlendTest = DriverTest;

TEST_F(ByteBlendTest, RandomEquationsAreRoundedOnce) {
  for (uint32_t testCase = 0; testCase < 24; ++testCase) {
    Random random(testCase);
    const bool isBgra = random.oneIn(2);
    const kit::Image target(device, {isBgra ? VK_FORMAT_B8G8R8A8_UNORM : VK_FORMAT_R8G8B8A8_UNORM, kWidth, kHeight});
    const Words before = random.words(size_t{kWidth} * kHeight);
    target.upload(before);
    std::vector<Vec4> sources(before.size());
    std::ranges::generate(sources, [&] { return randomColor(random); });
    const kit::Buffer buffer(device, sources);
    const kit::DescriptorSet set(device, {kit::storageBuffer(buffer)});

    kit::GraphicsState state = fullScreenState(text(R"(
        layout(binding = 0) readonly buffer Sources { vec4 sources[]; };
        layout(location = 0) out vec4 color;
        void main() { color = sources[int(gl_FragCoord.x) + int(gl_FragCoord.y) * )",
                                                    kWidth, "]; }"),
                                               target.info().format);
    // Of source and destination, for colour and then for alpha.
    const std::array factors{randomFactor(random), randomFactor(random), randomFactor(random), randomFactor(random)};
    state.blend = {
        VK_TRUE,         factors[0].name, factors[1].name, VK_BLEND_OP_ADD,
        factors[2].name, factors[3].name, VK_BLEND_OP_ADD, random.oneIn(3) ? random.below(16) : kit::kAllChannels};
    state.setLayouts = {set.layout()};
    state.dynamicStates = {VK_DYNAMIC_STATE_BLEND_CONSTANTS};
    const Vec4 constant = randomColor(random);
    render(kit::Pipeline(device, state), {.colors = {&target}, .load = VK_ATTACHMENT_LOAD_OP_LOAD},
           [&](kit::Commands& commands) {
             commands.bindSets({set});
             vkCmdSetBlendConstants(commands, constant.data());
             commands.draw(3);
           });

    const auto unpack = [isBgra](uint32_t texel) {
      Vec4 color = unpackUnorm8(texel);
      if (isBgra) std::swap(color[0], color[2]);
      return color;
    };
    const Words after = target.read<uint32_t>();
    for (size_t pixel = 0; pixel < after.size(); ++pixel) {
      const Vec4 source = saturated(sources[pixel]);
      Vec4 expected = unpack(before[pixel]);
      for (int channel = 0; channel < 4; ++channel) {
        if ((state.blend.colorWriteMask >> channel & 1) == 0) continue;
        const auto factor = [&](int which) {
          return factors[(channel == 3 ? 2 : 0) + which].valueIn(source, saturated(constant), channel);
        };
        expected[channel] = source[channel] * factor(0) + expected[channel] * factor(1);
      }
      ASSERT_TRUE(closeTo(unpack(after[pixel]), saturated(expected), kTolerance / 255))
          << "case " << testCase << ", pixel " << pixel;
    }
  }
}

}  // namespace
}  // namespace weir::test
