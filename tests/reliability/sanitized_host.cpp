// A program that is built with a sanitizer, and must hear nothing from it about a driver that is not.

#include <thread>

#include "tests/support/textured_draw.hpp"

namespace weir::test {
namespace {

/// Without the validation layer, about which the sanitizers have things to say.
class SanitizedHostTest : public DriverTest {
 protected:
  SanitizedHostTest() : DriverTest(sharedDevice("unvalidated", {})) {}
};

TEST_F(SanitizedHostTest, DrawsOnSeveralThreads) {
  const TexturedDraw draw;
  const auto drawOften = [&draw] {
    const kit::Device own;
    for (int round = 0; round < 10; ++round) EXPECT_TRUE(draw.isRightOn(own));
  };
  const std::jthread other(drawOften);
  drawOften();
}

TEST_F(SanitizedHostTest, ReadsWhatTheDriversThreadsWrote) {
  constexpr uint32_t kWords = 1 << 20;
  const kit::Buffer source(device, sequence(kWords));
  const kit::Buffer copy(device, source.size());
  const VkBufferCopy all{0, 0, source.size()};
  run([&](kit::Commands& commands) { vkCmdCopyBuffer(commands, source, copy, 1, &all); });
  EXPECT_TRUE(sameElements(copy.read<uint32_t>(), sequence(kWords)));

  dispatch(R"(
      layout(local_size_x = 64) in;
      layout(binding = 0) buffer Data { uint words[]; };
      void main() {
        uint opposite = words[gl_GlobalInvocationID.x ^ 63];
        barrier();
        words[gl_GlobalInvocationID.x] = opposite;
      })",
           {kit::storageBuffer(copy)}, {kWords / 64, 1, 1});
  EXPECT_EQ(copy.view<uint32_t>().back(), kWords - 64);
}

}  // namespace
}  // namespace weir::test
