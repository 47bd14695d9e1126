// With robustness on, no access reaches memory that is not its resource's. Each resource here lies between guard words.

#include "tests/support/driver_test.hpp"
#include "tests/support/random.hpp"

namespace weir::test {
namespace {

constexpr uint32_t kProbes = 256;
/// Of the range that is bound, which has as much again on each side.
constexpr uint32_t kWords = 64;
constexpr VkDeviceSize kBytes = kWords * sizeof(uint32_t);
constexpr uint32_t kFirstValue = 100;

enum class Version : uint8_t { First, Second };

const kit::Device& robustDevice(Version version) {
  kit::DeviceOptions options = validatedOptions();
  options.robust = true;
  if (version == Version::Second) options.extensions.emplace_back(VK_EXT_ROBUSTNESS_2_EXTENSION_NAME);
  return sharedDevice(version == Version::Second ? "robust 2" : "robust", options);
}

/// Some in range, some just outside it, and some that wrap round when they are scaled to bytes.
Words probes() {
  Random random;
  Words indices(kProbes);
  for (uint32_t& index : indices) {
    const uint32_t near = random.below(2 * kWords);
    index = random.pick({near, near, -near, near + (1U << random.between(26, 31)), random.word()});
  }
  return indices;
}

class RobustnessTest : public DriverTest, public testing::WithParamInterface<Version> {
 protected:
  RobustnessTest() : DriverTest(robustDevice(GetParam())) {
    std::ranges::copy(sequence(kWords, kFirstValue), guarded.view<uint32_t>().begin() + kWords);
  }

  /// Runs `statement` for each probe's `index`. It may use the resource at binding 2, and set `result`.
  Words runProbes(const std::string& declaration, const std::string& statement,
                  std::vector<kit::Descriptor> resources) const {
    const kit::Buffer input(device, indices);
    const kit::Buffer output(device, kProbes * sizeof(uint32_t));
    resources.insert(resources.begin(), {kit::storageBuffer(input), kit::storageBuffer(output)});
    dispatch(text(declaration, R"(
        layout(local_size_x = 256) in;
        layout(binding = 0) buffer In { int indices[]; };
        layout(binding = 1) buffer Out { uint results[]; };
        void main() {
          int index = indices[gl_LocalInvocationIndex];
          uint result = 0;)",
                  statement, "results[gl_LocalInvocationIndex] = result; }"),
             resources);
    return output.read<uint32_t>();
  }

  /// Out of range, the first version may give any of the resource's values, and the second only zero.
  static void expectReads(const Words& read, const Words& from) {
    ASSERT_EQ(read.size(), from.size());
    for (size_t probe = 0; probe < from.size(); ++probe) {
      if (from[probe] < kWords) {
        ASSERT_EQ(read[probe], kFirstValue + from[probe]);
      } else if (GetParam() == Version::Second || read[probe] - kFirstValue >= kWords) {
        ASSERT_EQ(read[probe], 0U) << "at index " << from[probe];
      }
    }
  }

  void expectGuardsAndWrites(uint32_t written) const {
    const Words words = guarded.read<uint32_t>();
    EXPECT_EQ(std::count(words.begin(), words.begin() + kWords, kGuard), kWords);
    EXPECT_EQ(std::count(words.end() - kWords, words.end(), kGuard), kWords);
    for (const uint32_t index : indices) EXPECT_TRUE(index >= kWords || words[kWords + index] == written) << index;
  }

  kit::Owned<VkBufferView> makeTexelView() const {
    return kit::create(
        device, vkCreateBufferView, vkDestroyBufferView,
        {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, nullptr, 0, guarded, VK_FORMAT_R32_UINT, kBytes, kBytes});
  }

  kit::Pipeline makeVertexCopier() const {
    kit::GraphicsState state = captureState(R"(
        layout(location = 0) in uint word;
        layout(location = 0, xfb_offset = 0) out uint copy;
        void main() { copy = word; })");
    state.bindings = {{0, sizeof(uint32_t), VK_VERTEX_INPUT_RATE_VERTEX}};
    state.attributes = {{0, 0, VK_FORMAT_R32_UINT, 0}};
    return {device, state};
  }

  void bindVertices(const kit::Commands& commands) const {
    vkCmdBindVertexBuffers2(commands, 0, 1, guarded.pointer(), &kBytes, &kBytes, nullptr);
  }

  const Words indices = probes();
  const kit::Buffer guarded{device, 3 * kBytes, kGuardByte};
};

TEST_P(RobustnessTest, StorageBuffers) {
  const char* declaration = "layout(binding = 2) buffer Data { uint words[]; };";
  const kit::Descriptor range = kit::storageBuffer(guarded, kBytes, kBytes);
  expectReads(runProbes(declaration, "result = words[index];", {range}), indices);
  runProbes(declaration, "words[index] = 1; words[indices[7]] = 1; words[gl_LocalInvocationIndex - 64] = 1;", {range});
  expectGuardsAndWrites(1);
  runProbes(declaration, "atomicExchange(words[index], 2);", {range});
  expectGuardsAndWrites(2);
}

TEST_P(RobustnessTest, UniformBuffers) {
  expectReads(runProbes("layout(binding = 2) uniform Data { uvec4 rows[1024]; };",
                        "result = rows[uint(index) / 4][index & 3];", {kit::uniformBuffer(guarded, kBytes, kBytes)}),
              indices);
}

TEST_P(RobustnessTest, TexelBuffers) {
  const auto view = makeTexelView();
  const kit::Descriptor texels{.type = VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, .texels = view};
  const char* declaration = "layout(binding = 2, r32ui) uniform uimageBuffer texels;";
  expectReads(runProbes(declaration, "result = imageLoad(texels, index).x;", {texels}), indices);
  runProbes(declaration, "imageStore(texels, index, uvec4(1));", {texels});
  expectGuardsAndWrites(1);
  runProbes(declaration, "imageAtomicExchange(texels, index, 2);", {texels});
  expectGuardsAndWrites(2);
}

TEST_P(RobustnessTest, Images) {
  const kit::Image image(
      device, {.format = VK_FORMAT_R32_UINT, .width = kWords, .layers = 3, .moreUsage = VK_IMAGE_USAGE_STORAGE_BIT});
  for (uint32_t layer = 0; layer < 3; ++layer)
    image.upload(layer == 1 ? sequence(kWords, kFirstValue) : Words(kWords, kGuard), {.layer = layer});
  const auto middle = image.makeView(VK_IMAGE_VIEW_TYPE_2D_ARRAY, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 1, 1});
  const char* declaration = "layout(binding = 2, r32ui) uniform uimage2DArray image;";
  expectReads(runProbes(declaration,
                        "result = imageLoad(image, ivec3(index, 0, 0)).x | imageLoad(image, ivec3(0, index | 1, 0)).x "
                        "| imageLoad(image, ivec3(0, 0, index | 1)).x;",
                        {kit::storageImage(middle)}),
              indices);
  runProbes(declaration,
            "for (int axis = 0; axis < 3; ++axis) { ivec3 at = ivec3(0); at[axis] = index; imageStore(image, at, "
            "uvec4(1)); }",
            {kit::storageImage(middle)});
  for (const uint32_t layer : {0, 2}) EXPECT_EQ(image.read<uint32_t>({.layer = layer}), Words(kWords, kGuard));
}

TEST_P(RobustnessTest, DescriptorArrays) {
  const kit::Descriptor own = kit::storageBuffer(guarded, kBytes, kBytes);
  const Words read = runProbes(
      "#extension GL_EXT_nonuniform_qualifier : require\nlayout(binding = 2) buffer Data { uint word; } buffers[2];",
      "result = buffers[nonuniformEXT(index)].word;", {own, kit::nextElement(own), kit::storageBuffer(guarded)});
  EXPECT_EQ(read, Words(kProbes, kFirstValue));
}

TEST_P(RobustnessTest, IndexedVertices) {
  const kit::Buffer indexBuffer(device, indices);
  const auto draw = [&](kit::Commands& commands) {
    bindVertices(commands);
    vkCmdBindIndexBuffer(commands, indexBuffer, 0, VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(commands, kProbes, 1, 0, 0, 0);
  };
  expectReads(capture(makeVertexCopier(), draw), indices);
}

TEST_P(RobustnessTest, VerticesInOrder) {
  const kit::Pipeline pipeline = makeVertexCopier();
  for (const uint32_t first : {0U, 3U, kWords - 15, kWords, 1U << 30}) {
    const auto draw = [&](kit::Commands& commands) {
      bindVertices(commands);
      commands.draw(kProbes, 1, first);
    };
    expectReads(capture(pipeline, draw), sequence(kProbes, first));
  }
}

TEST_P(RobustnessTest, PushConstants) {
  // In the command buffer, the addresses of the bound sets follow the constants.
  const kit::DescriptorSet set(device, {kit::storageBuffer(guarded)});
  kit::GraphicsState state = captureState(R"(
      layout(push_constant) uniform Push { uint words[32]; };
      layout(location = 0, xfb_offset = 0) out uint copy;
      void main() { copy = words[gl_VertexIndex]; })");
  state.setLayouts = {set.layout()};
  const Words read = capture(kit::Pipeline(device, state), [&](kit::Commands& commands) {
    commands.bindSets({set});
    commands.push(std::array<uint32_t, 32>{7});
    commands.draw(kProbes);
  });
  Words expected(kProbes);
  expected[0] = 7;
  EXPECT_EQ(read, expected);
}

INSTANTIATE_TEST_SUITE_P(Versions, RobustnessTest, testing::Values(Version::First, Version::Second));

}  // namespace
}  // namespace weir::test
