#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr uint32_t kLanes = 16;

const kit::Device& deviceWithBallotAndVote() {
  kit::DeviceOptions options = validatedOptions();
  options.extensions.insert(options.extensions.end(),
                            {VK_EXT_SHADER_SUBGROUP_BALLOT_EXTENSION_NAME, VK_EXT_SHADER_SUBGROUP_VOTE_EXTENSION_NAME});
  return sharedDevice("ballot and vote", options);
}

class SubgroupTest : public DriverTest {
 protected:
  SubgroupTest() : DriverTest(deviceWithBallotAndVote()) {}
};

TEST_F(SubgroupTest, TheBallotAndVoteExtensionsMatchAModel) {
  ASSERT_TRUE(device.has(VK_EXT_SHADER_SUBGROUP_BALLOT_EXTENSION_NAME));
  ASSERT_TRUE(device.has(VK_EXT_SHADER_SUBGROUP_VOTE_EXTENSION_NAME));
  using Row = std::array<uint32_t, 8>;
  constexpr uint32_t kSubgroups = 40;
  Random random;
  Words values = random.words(size_t{kSubgroups} * kLanes);
  for (uint32_t i = 0; i < values.size(); ++i) {
    // Bit 0 decides the votes, and is the same throughout half of the subgroups. Bit 1 makes a lane leave.
    if (i / kLanes % 4 < 2) values[i] = (values[i] & ~1U) | i / kLanes % 4;
    if (i % kLanes == 9) values[i] &= ~2U;
  }
  const kit::Buffer input(device, values);
  const kit::Buffer output(device, values.size() * sizeof(Row));
  dispatch(R"(
      #extension GL_ARB_gpu_shader_int64 : require
      #extension GL_ARB_shader_ballot : require
      #extension GL_ARB_shader_group_vote : require
      layout(local_size_x = 16) in;
      layout(binding = 0) readonly buffer In { uint values[]; };
      layout(binding = 1) buffer Out { uint rows[][8]; };
      void main() {
        uint i = gl_WorkGroupID.x * gl_SubGroupSizeARB + gl_SubGroupInvocationARB;
        uint value = values[i];
        if ((value & 2) != 0) return;
        bool isOdd = (value & 1) != 0;
        uvec2 ballot = unpackUint2x32(ballotARB(isOdd));
        rows[i] = uint[](ballot.x, ballot.y, readFirstInvocationARB(value), readInvocationARB(uvec2(i, value), 9).y,
                         uint(anyInvocationARB(isOdd)), uint(allInvocationsARB(isOdd)),
                         uint(allInvocationsEqualARB(isOdd)), uint(gl_SubGroupLtMaskARB));
      })",
           {kit::storageBuffer(input), kit::storageBuffer(output)}, {kSubgroups, 1, 1});

  std::vector<Row> expected(values.size());
  for (uint32_t i = 0; i < values.size(); ++i) {
    if ((values[i] & 2) != 0) continue;
    const auto subgroup = std::span(values).subspan(i - i % kLanes, kLanes);
    uint32_t active = 0;
    uint32_t odd = 0;
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
      if ((subgroup[lane] & 2) != 0) continue;
      active |= 1U << lane;
      odd |= (subgroup[lane] & 1) << lane;
    }
    expected[i] = {odd,
                   0,
                   subgroup[std::countr_zero(active)],
                   subgroup[9],
                   odd != 0,
                   odd == active,
                   odd == 0 || odd == active,
                   (1U << i % kLanes) - 1};
  }
  EXPECT_TRUE(sameElements(output.read<Row>(), expected));
}

/// Dawn bounds a shuffle by the count of active lanes, which is only right if those have no gaps.
TEST_F(SubgroupTest, HelperInvocationsTakePart) {
  const kit::Image target(device, {.format = VK_FORMAT_R32_UINT, .width = 8, .height = 8});
  const kit::Pipeline pipeline(device, fullScreenState(R"(
      #extension GL_KHR_shader_subgroup_arithmetic : require
      #extension GL_KHR_shader_subgroup_shuffle : require
      layout(location = 0) out uint result;
      void main() {
        uint own = 100 + gl_SubgroupInvocationID;
        uint shuffled = subgroupShuffle(own, min(gl_SubgroupInvocationID, subgroupAdd(1) - 1));
        result = shuffled == own && subgroupShuffleXor(own, 3) == 100 + (gl_SubgroupInvocationID ^ 3) ? 1 : 2;
      })",
                                                       VK_FORMAT_R32_UINT));
  // Each of its quads is partly covered.
  const VkRect2D column{{3, 1}, {1, 6}};
  render(pipeline, {.colors = {&target}}, [&](kit::Commands& commands) {
    vkCmdSetScissor(commands, 0, 1, &column);
    commands.draw(3);
  });
  Words expected(64);
  for (uint32_t y = 1; y < 7; ++y) expected[8 * y + 3] = 1;
  EXPECT_EQ(target.read<uint32_t>(), expected);
}

}  // namespace
}  // namespace weir::test
