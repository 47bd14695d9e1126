#include "tests/support/driver_test.hpp"
#include "tests/support/tracking_allocator.hpp"

namespace weir::test {
namespace {

using OutOfMemoryTest = DriverTest;

constexpr uint32_t kTexel = 0x80604020;

/// Makes most kinds of object, and records enough to need several blocks of command memory.
uint32_t drawTexturedPixel(const kit::Device& owner, kit::GraphicsState state) {
  const kit::Image picture(owner, {.width = 1, .height = 1});
  picture.upload(Words{kTexel});
  const kit::Sampler sampler = kit::makeSampler(owner, {});
  const kit::DescriptorSet set(owner, {kit::texture(picture.view(), sampler)});
  state.setLayouts = {set.layout()};
  const kit::Pipeline pipeline(owner, state);
  const kit::Image target(owner, {.width = 1, .height = 1});
  kit::run(owner, [&](kit::Commands& commands) {
    commands.beginRendering({.colors = {&target}});
    commands.bind(pipeline, {set});
    for (uint32_t draw = 0; draw < 1000; ++draw) {
      commands.push(draw);
      commands.draw(3);
    }
    commands.endRendering();
  });
  return target.read<uint32_t>()[0];
}

TEST_F(OutOfMemoryTest, EachRefusedAllocationGivesTheErrorAndLeaksNothing) {
  const kit::GraphicsState state = fullScreenState(R"(
      layout(binding = 0) uniform sampler2D picture;
      layout(location = 0) out vec4 color;
      void main() { color = texture(picture, vec2(0.5)); })",
                                                   VK_FORMAT_R8G8B8A8_UNORM);
  TrackingAllocator allocator;
  const kit::Device tracked({.allocator = allocator.callbacks()});
  const size_t liveBefore = allocator.live();
  int64_t granted = 0;
  for (bool succeeded = false; !succeeded; ++granted) {
    allocator.refuseAfter(granted);
    try {
      EXPECT_EQ(drawTexturedPixel(tracked, state), kTexel);
      succeeded = true;
    } catch (const kit::Error& error) {
      ASSERT_EQ(error.result(), VK_ERROR_OUT_OF_HOST_MEMORY) << error.what() << " after " << granted;
    }
    ASSERT_EQ(allocator.live(), liveBefore) << "after " << granted;
  }
  EXPECT_GT(granted, 20);
}

}  // namespace
}  // namespace weir::test
