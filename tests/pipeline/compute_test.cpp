#include <algorithm>
#include <numeric>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

using ComputeTest = DriverTest;

TEST_F(ComputeTest, EveryInvocationRunsOnceWithItsIds) {
  constexpr uint32_t kGroupSize = 5 * 3 * 2;
  const kit::Buffer results(device, 16 * kGroupSize * 24);
  dispatch(R"(
      layout(local_size_x = 5, local_size_y = 3, local_size_z = 2) in;
      layout(binding = 0) buffer B { uvec4 results[]; };
      void main() {
        uint group = (gl_WorkGroupID.z * gl_NumWorkGroups.y + gl_WorkGroupID.y) * gl_NumWorkGroups.x + gl_WorkGroupID.x;
        results[30 * group + gl_LocalInvocationIndex] += uvec4(gl_GlobalInvocationID, 1);
      })",
           {kit::storageBuffer(results)}, {4, 2, 3});
  std::vector<UVec4> expected;
  for (uint32_t group = 0; group < 24; ++group) {
    for (uint32_t i = 0; i < kGroupSize; ++i) {
      expected.push_back({group % 4 * 5 + i % 5, group / 4 % 2 * 3 + i / 5 % 3, group / 8 * 2 + i / 15, 1});
    }
  }
  EXPECT_TRUE(sameElements(results.read<UVec4>(), expected));
}

TEST_F(ComputeTest, BarriersInALoopComputeAPrefixSum) {
  constexpr uint32_t kGroupSize = 100;
  Words words = Random().words(kGroupSize * 37);
  const kit::Buffer buffer(device, words);
  dispatch(R"(
      layout(local_size_x = 100) in;
      layout(binding = 0) buffer B { uint words[]; };
      shared uint sums[100];
      void synchronize() { barrier(); }
      void main() {
        uint i = gl_LocalInvocationIndex;
        sums[i] = words[gl_GlobalInvocationID.x];
        for (uint reach = 1; reach < 100; reach *= 2) {
          barrier();
          uint earlier = i >= reach ? sums[i - reach] : 0;
          synchronize();
          sums[i] += earlier;
        }
        words[gl_GlobalInvocationID.x] = sums[i];
      })",
           {kit::storageBuffer(buffer)}, {37, 1, 1});
  for (auto group = words.begin(); group != words.end(); group += kGroupSize)
    std::partial_sum(group, group + kGroupSize, group);
  EXPECT_TRUE(sameElements(buffer.read<uint32_t>(), words));
}

TEST_F(ComputeTest, AtomicsLoseNothingAcrossLanesAndThreads) {
  constexpr uint32_t kCount = 64 * 500;
  const kit::Buffer totals(device, Words{0, 0, 0, 0, 0, 0});
  const kit::Buffer tickets(device, 4 * kCount);
  dispatch(R"(
      layout(local_size_x = 64) in;
      layout(binding = 0) buffer Totals { uint next; int lowest; uint highest; uint bits; uint winners; uint lock; };
      layout(binding = 1) buffer Tickets { uint tickets[]; };
      shared uint groupCount;
      shared uint groupBase;
      void main() {
        uint id = gl_GlobalInvocationID.x;
        if (gl_LocalInvocationIndex == 0) groupCount = 0;
        barrier();
        uint place = atomicAdd(groupCount, 1);
        barrier();
        if (place == 0) groupBase = atomicAdd(next, groupCount);
        barrier();
        tickets[id] = groupBase + place;
        atomicMin(lowest, 5 - int(id));
        if (id % 2 == 0) atomicMax(highest, id);
        atomicOr(bits, 1u << id % 20);
        if (atomicCompSwap(lock, 0, 7) == 0) atomicAdd(winners, 1);
      })",
           {kit::storageBuffer(totals), kit::storageBuffer(tickets)}, {500, 1, 1});
  EXPECT_EQ(totals.read<uint32_t>(), (Words{kCount, 6 - kCount, kCount - 2, 0xFFFFF, 1, 7}));
  Words sorted = tickets.read<uint32_t>();
  std::ranges::sort(sorted);
  EXPECT_TRUE(sameElements(sorted, sequence(kCount)));
}

TEST_F(ComputeTest, SubgroupsHaveSixteenLanesAndRespectDivergence) {
  constexpr uint32_t kLanes = 16;
  using Row = std::array<uint32_t, 8>;
  const Words values = Random().words(3 * kLanes);
  const kit::Buffer input(device, values);
  const kit::Buffer output(device, values.size() * sizeof(Row));
  dispatch(R"(
      #extension GL_KHR_shader_subgroup_arithmetic : require
      #extension GL_KHR_shader_subgroup_ballot : require
      #extension GL_KHR_shader_subgroup_shuffle : require
      #extension GL_KHR_shader_subgroup_vote : require
      layout(local_size_x = 48) in;
      layout(binding = 0) readonly buffer In { uint values[]; };
      layout(binding = 1) buffer Out { uint rows[][8]; };
      void main() {
        uint i = gl_SubgroupID * gl_SubgroupSize + gl_SubgroupInvocationID;
        uint value = values[i];
        rows[i][0] = gl_SubgroupSize;
        rows[i][1] = subgroupShuffleXor(value, 9);
        if (value % 3 == 0) return;
        rows[i][2] = subgroupBallot(true).x;
        rows[i][3] = subgroupAdd(value);
        rows[i][4] = subgroupExclusiveAdd(value);
        rows[i][5] = subgroupBroadcastFirst(value);
        rows[i][6] = subgroupElect() ? 1 : 0;
        rows[i][7] = subgroupAll(value % 3 != 0) ? 1 : 0;
      })",
           {kit::storageBuffer(input), kit::storageBuffer(output)});

  std::vector<Row> expected;
  for (uint32_t i = 0; i < values.size(); ++i) {
    Row row = {kLanes, values[i ^ 9]};
    for (uint32_t other = i / kLanes * kLanes; values[i] % 3 != 0 && other / kLanes == i / kLanes; ++other) {
      if (values[other] % 3 == 0) continue;
      if (row[2] == 0) row = {row[0], row[1], 0, 0, 0, values[other], other == i, 1};
      row[2] |= 1 << other % kLanes;
      row[3] += values[other];
      row[4] += other < i ? values[other] : 0;
    }
    expected.push_back(row);
  }
  EXPECT_TRUE(sameElements(output.read<Row>(), expected));
}

TEST_F(ComputeTest, IndirectDispatchUsesASpecialisedGroupSize) {
  const kit::Buffer count(device, 4);
  const kit::Buffer groups(device, Words{0, 3, 2, 2});
  const kit::DescriptorSet set(device, {kit::storageBuffer(count)});
  const kit::Pipeline pipeline(device, {.shader = computeShader(R"(
      layout(local_size_x_id = 0) in;
      layout(binding = 0) buffer B { uint count; };
      void main() { atomicAdd(count, 1); })"),
                                        .constants = {21},
                                        .setLayouts = {set.layout()}});
  run([&](kit::Commands& commands) {
    commands.bind(pipeline, {set});
    vkCmdDispatchIndirect(commands, groups, 4);
    vkCmdDispatch(commands, 5, 0, 1);
  });
  EXPECT_EQ(count.read<uint32_t>(), Words{21 * 12});
}

TEST_F(ComputeTest, FollowsBufferDeviceAddresses) {
  const kit::Buffer data(device, sequence(40));
  const kit::Buffer pointers(device, Counts{data.address(), data.address() + 80});
  dispatch(R"(
      #extension GL_EXT_buffer_reference : require
      layout(local_size_x = 40) in;
      layout(buffer_reference, buffer_reference_align = 4) buffer Half { uint words[]; };
      layout(binding = 0) readonly buffer B { Half halves[2]; };
      void main() { halves[gl_LocalInvocationIndex % 2].words[gl_LocalInvocationIndex / 2] += 100; })",
           {kit::storageBuffer(pointers)});
  EXPECT_EQ(data.read<uint32_t>(), sequence(40, 100));
}

TEST_F(ComputeTest, StorageImagesLoadStoreAndCount) {
  const auto storage = [&](VkFormat format, uint32_t width, uint32_t height) {
    return kit::Image(device,
                      {.format = format, .width = width, .height = height, .moreUsage = VK_IMAGE_USAGE_STORAGE_BIT});
  };
  const kit::Image source = storage(VK_FORMAT_R8G8B8A8_UNORM, 21, 10);
  const kit::Image mirrored = storage(VK_FORMAT_R8G8B8A8_UNORM, 21, 10);
  const kit::Image rowCounts = storage(VK_FORMAT_R32_UINT, 1, 10);
  Words texels = Random().words(210);
  source.upload(texels);
  rowCounts.upload(Words(10));
  dispatch(R"(
      layout(local_size_x = 7, local_size_y = 5) in;
      layout(binding = 0, rgba8) readonly uniform image2D source;
      layout(binding = 1, rgba8) writeonly uniform image2D mirrored;
      layout(binding = 2, r32ui) uniform uimage2D rowCounts;
      void main() {
        ivec2 place = ivec2(gl_GlobalInvocationID.xy);
        imageStore(mirrored, imageSize(mirrored) - 1 - place, 1 - imageLoad(source, place));
        imageAtomicAdd(rowCounts, ivec2(0, place.y), 1);
      })",
           {kit::storageImage(source.view()), kit::storageImage(mirrored.view()), kit::storageImage(rowCounts.view())},
           {3, 2, 1});
  std::ranges::reverse(texels);
  for (uint32_t& texel : texels) texel = ~texel;
  EXPECT_TRUE(sameElements(mirrored.read<uint32_t>(), texels));
  EXPECT_EQ(rowCounts.read<uint32_t>(), Words(10, 21));
}

/// No robustness feature is on here.
TEST_F(ComputeTest, StrayIndicesStayInsideAShadersOwnVariables) {
  constexpr uint32_t kGroupSize = 64;
  constexpr uint32_t kGroups = 8;
  Random random;
  Words strays(size_t{kGroups} * kGroupSize);
  for (uint32_t& index : strays) {
    const uint32_t near = random.below(kGroupSize);
    index = random.pick({kGroupSize + near, ~near, 100000 + near, random.word() | 1U << 20});
  }
  const kit::Buffer input(device, strays);
  for (const std::string storage : {"shared", "private", "function"}) {
    for (const char* index : {"strays[id]", "strays[gl_WorkGroupID.x]", "64 + i", "i - 64"}) {
      const kit::Buffer output(device, strays.size() * sizeof(uint32_t), kGuardByte);
      const std::string variables = "Guarded before, middle, after;";
      dispatch(text(R"(
          layout(local_size_x = 64) in;
          layout(binding = 0) readonly buffer In { uint strays[]; };
          layout(binding = 1) buffer Out { uint damage[]; };
          #define Guarded )",
                    storage == "shared" ? "shared" : "", " uint[64]\n", storage == "function" ? "" : variables,
                    "void main() {", storage == "function" ? variables : "", R"(
            uint i = gl_LocalInvocationIndex, id = gl_GlobalInvocationID.x;
            for (uint word = 0; word < 64; ++word) { before[word] = 1; middle[word] = 0; after[word] = 1; }
            barrier();
            uint stray = )",
                    index, R"(;
            uint seen = middle[stray];
            barrier();
            middle[stray] = 2;)",
                    storage == "shared" ? "atomicAdd(middle[stray], 2);" : "", R"(
            barrier();
            for (uint word = 0; word < 64; ++word) seen |= (before[word] ^ 1) | (after[word] ^ 1);
            damage[id] = seen;
          })"),
               {kit::storageBuffer(input), kit::storageBuffer(output)}, {kGroups, 1, 1});
      EXPECT_TRUE(sameElements(output.read<uint32_t>(), Words(strays.size()))) << storage << ", " << index;
    }
  }
}

}  // namespace
}  // namespace weir::test
