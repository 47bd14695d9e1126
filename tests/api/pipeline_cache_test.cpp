#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

using Bytes = std::vector<uint8_t>;
constexpr size_t kHeaderBytes = sizeof(VkPipelineCacheHeaderVersionOne);

class PipelineCacheTest : public DriverTest {
 protected:
  static kit::Owned<VkPipelineCache> makeCache(const kit::Device& owner, const Bytes& data = {}) {
    return kit::create(owner, vkCreatePipelineCache, vkDestroyPipelineCache,
                       {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr, 0, data.size(), data.data()});
  }

  static Bytes dataOf(const kit::Device& owner, VkPipelineCache cache) {
    size_t size = 0;
    vkGetPipelineCacheData(owner, cache, &size, nullptr);
    Bytes data(size);
    EXPECT_EQ(vkGetPipelineCacheData(owner, cache, &size, data.data()), VK_SUCCESS);
    return data;
  }

  /// Runs a shader that stores `word`, and returns what it stored.
  static uint32_t storeWord(const kit::Device& owner, VkPipelineCache cache, uint32_t word) {
    static const kit::Spirv shader = computeShader(R"(
        layout(constant_id = 0) const uint kWord = 0;
        layout(binding = 0) buffer Out { uint word; };
        void main() { word = kWord; })");
    const kit::Buffer output(owner, sizeof word);
    const kit::DescriptorSet set(owner, {kit::storageBuffer(output)});
    const kit::Pipeline pipeline(owner, kit::ComputeState{shader, {word}, {set.layout()}}, cache);
    kit::run(owner, [&](kit::Commands& commands) {
      commands.bind(pipeline, {set});
      vkCmdDispatch(commands, 1, 1, 1);
    });
    return output.view<uint32_t>()[0];
  }

  Bytes dataWith(uint32_t word) const {
    const auto cache = makeCache(device);
    EXPECT_EQ(storeWord(device, cache, word), word);
    return dataOf(device, cache);
  }
};

// tests/integration/test_caches.py also checks that the second device compiles nothing.
TEST_F(PipelineCacheTest, CarriesCodeToAnotherDevice) {
  const Bytes data = dataWith(41);
  EXPECT_GT(data.size(), kHeaderBytes);
  const kit::Device other(validatedOptions());
  const auto cache = makeCache(other, data);
  EXPECT_EQ(dataOf(other, cache), data);
  EXPECT_EQ(storeWord(other, cache, 41), 41U);
}

TEST_F(PipelineCacheTest, MergesWithoutRepeatingEntries) {
  const auto first = makeCache(device, dataWith(1));
  const auto second = makeCache(device, dataWith(2));
  for (int repeat = 0; repeat < 2; ++repeat)
    ASSERT_EQ(vkMergePipelineCaches(device, first, 1, second.pointer()), VK_SUCCESS);
  EXPECT_EQ(dataOf(device, first).size(), dataWith(1).size() + dataWith(2).size() - kHeaderBytes);
}

TEST_F(PipelineCacheTest, AnyAlteredByteOrTruncationIsAMiss) {
  const Bytes data = dataWith(7);
  for (size_t position = 0; position < data.size(); ++position) {
    Bytes altered = data;
    altered[position] ^= 0x10;
    EXPECT_EQ(dataOf(device, makeCache(device, altered)).size(), kHeaderBytes) << "altered at " << position;
    EXPECT_EQ(dataOf(device, makeCache(device, {data.begin(), data.begin() + position})).size(), kHeaderBytes)
        << "cut at " << position;
  }
}

TEST_F(PipelineCacheTest, TooLittleRoomGivesWholeEntriesOnly) {
  Bytes data = dataWith(9);
  size_t size = data.size() - 1;
  EXPECT_EQ(vkGetPipelineCacheData(device, makeCache(device, data), &size, data.data()), VK_INCOMPLETE);
  EXPECT_EQ(size, kHeaderBytes);
}

}  // namespace
}  // namespace weir::test
