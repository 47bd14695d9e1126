#include "tests/support/textured_draw.hpp"

#include <ranges>

namespace weir::test {

kit::GraphicsState TexturedDraw::makeState() {
  return {.vertex = vertexShader(R"(
              layout(push_constant) uniform Push { uint draw; };
              layout(location = 0, xfb_offset = 0) out uint number;
              void main() {
                number = 3 * draw + gl_VertexIndex;
                gl_Position = vec4(number == 1 ? 3 : -1, number == 2 ? 3 : -1, 0, 1);
              })"),
          .fragment = fragmentShader(R"(
              layout(binding = 0) uniform sampler2D picture;
              layout(location = 0) out vec4 color;
              void main() { color = texture(picture, vec2(0.5)); })"),
          .colorFormats = {VK_FORMAT_R8G8B8A8_UNORM}};
}

bool TexturedDraw::isRightOn(const kit::Device& owner) const {
  constexpr uint32_t kTexel = 0x80604020;
  constexpr uint32_t kDraws = 3000;
  const kit::Image picture(owner, {.width = 1, .height = 1});
  picture.upload(Words{kTexel});
  const kit::Sampler sampler = kit::makeSampler(owner, {});
  const kit::DescriptorSet set(owner, {kit::texture(picture.view(), sampler)});
  kit::GraphicsState state = state_;
  state.setLayouts = {set.layout()};
  const kit::Pipeline pipeline(owner, state);
  const kit::Image target(owner, {.width = 128, .height = 2});
  const kit::Buffer captured(owner, 3 * kDraws * sizeof(uint32_t));
  kit::run(owner, [&](kit::Commands& commands) {
    commands.beginRendering({.colors = {&target}});
    commands.bind(pipeline, {set});
    commands.bindCaptureBuffer(0, captured);
    commands.beginCapture();
    for (uint32_t draw = 0; draw < kDraws; ++draw) {
      commands.push(draw);
      commands.draw(3);
    }
    commands.endCapture();
    commands.endRendering();
  });
  return std::ranges::equal(captured.view<uint32_t>(), std::views::iota(0U, 3 * kDraws)) &&
         std::ranges::count(target.read<uint32_t>(), kTexel) == 256;
}

}  // namespace weir::test
