// Varied scenes, whose results tests/integration/test_same_bits.py compares across settings by hash.
#include <algorithm>
#include <cstdio>

#include "tests/shader/random_program.hpp"
#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr uint32_t kSize = 200;
constexpr VkQueryPipelineStatisticFlags kGraphicsStatistics =
    VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT - 1;

constexpr const char* kScatteredVertices = R"(
    layout(location = 0) out vec4 data;
    vec4 noise(int seed) { return fract(sin(seed * vec4(1.3, 2.7, 3.1, 5.9)) * 437.5) * 2 - 1; }
    void main() {
      vec4 centre = noise(gl_VertexIndex / 3);
      data = noise(gl_VertexIndex + 7);
      gl_Position = vec4(centre.xy + data.xy * pow(abs(centre.w), 40) + data.zw * 0.03, centre.z * 0.6 + 0.5, 1) * exp(data.x);
      gl_PointSize = 1 + 4 * abs(data.y);
    })";

constexpr const char* kTexturedFragments = R"(
    layout(binding = 0) uniform sampler2D picture;
    layout(location = 0) centroid in vec4 data;
    layout(location = 0) out vec4 color;
    void main() {
      color = texture(picture, data.xy) * abs(normalize(data));
      for (int i = 0; i < 9 && color.r < 0.7; ++i) color += 0.1 * abs(vec4(atan(data.x, data.y), log(2 + data.z), dFdx(data.w), 0));
    })";

template <typename T>
void printHash(const std::string& name, const std::vector<T>& values) {
  EXPECT_NE(std::ranges::count(values, values.at(0)), std::ssize(values)) << name << " is blank";
  uint64_t hash = 0;
  for (const std::byte byte : std::as_bytes(std::span(values)))
    hash = (hash ^ static_cast<uint64_t>(byte)) * 0x100000001b3;
  std::puts(text("hash of ", name, ": ", hash).c_str());
}

class CorpusScenario : public DriverTest {
 protected:
  void drawScene(const std::string& name, const kit::SamplerInfo& sampling,
                 const std::function<void(kit::GraphicsState&)>& adjust) const {
    const kit::Image picture(device, {.width = 64, .height = 64, .mips = 4});
    for (uint32_t mip = 0; mip < 4; ++mip) picture.upload(Random(mip).words(4096 >> 2 * mip), {.mip = mip});
    const kit::Sampler sampler = kit::makeSampler(device, sampling);
    const kit::DescriptorSet set(device, {kit::texture(picture.view(), sampler)});
    kit::GraphicsState state{.vertex = vertexShader(kScatteredVertices),
                             .fragment = fragmentShader(kTexturedFragments),
                             .setLayouts = {set.layout()},
                             .colorFormats = {VK_FORMAT_R8G8B8A8_UNORM},
                             .depthFormat = VK_FORMAT_D32_SFLOAT};
    adjust(state);
    const kit::Image color(
        device, {.format = state.colorFormats[0], .width = kSize, .height = kSize, .samples = state.samples});
    const kit::Image depth(device,
                           {.format = state.depthFormat, .width = kSize, .height = kSize, .samples = state.samples});
    const kit::Image resolved(device, {.format = state.colorFormats[0], .width = kSize, .height = kSize});
    const bool resolves = state.samples != VK_SAMPLE_COUNT_1_BIT;
    const kit::QueryPool samples(device, VK_QUERY_TYPE_OCCLUSION);
    const kit::QueryPool statistics(device, VK_QUERY_TYPE_PIPELINE_STATISTICS, 1, kGraphicsStatistics);
    render(kit::Pipeline(device, state),
           {.colors = {&color}, .depth = &depth, .resolve = resolves ? &resolved : nullptr},
           [&](kit::Commands& commands) {
             commands.bindSets({set});
             commands.draw(60000);
             vkCmdBeginQuery(commands, samples, 0, VK_QUERY_CONTROL_PRECISE_BIT);
             vkCmdBeginQuery(commands, statistics, 0, 0);
             commands.draw(30000, 1, 60000);
             vkCmdEndQuery(commands, statistics, 0);
             vkCmdEndQuery(commands, samples, 0);
           });
    printHash(name, (resolves ? resolved : color).read<uint32_t>());
    Counts counts = statistics.results();
    counts.push_back(samples.results()[0]);
    printHash(name + ", counted", counts);
  }

  void captureScene() const {
    kit::GraphicsState state = captureState(kScatteredVertices, VK_PRIMITIVE_TOPOLOGY_PATCH_LIST);
    state.patchControlPoints = 1;
    state.tessControl = tessControlShader(R"(
        layout(vertices = 1) out;
        layout(location = 0) in vec4 data[];
        void main() { for (int i = 0; i < 4; ++i) gl_TessLevelOuter[i] = gl_TessLevelInner[i / 2] = 4 + 3 * data[0][i]; })");
    state.tessEvaluation = tessEvaluationShader(R"(
        layout(quads, fractional_odd_spacing) in;
        layout(location = 0) out vec2 place;
        void main() { place = tan(gl_TessCoord.xy + gl_PrimitiveID); })");
    state.geometry = geometryShader(R"(
        layout(triangles) in;
        layout(line_strip, max_vertices = 3) out;
        layout(location = 0) in vec2 place[];
        layout(location = 0, xfb_offset = 0) out float value;
        void main() { for (int i = 0; i < 3 && place[i].x > 0; ++i) { value = length(place[i]); EmitVertex(); } })");
    printHash("capture", capture(kit::Pipeline(device, state), drawVertices(1000)));
  }

  void computeScene() const {
    const kit::Buffer values(device, Random().words(1 << 16));
    dispatch(R"(#extension GL_KHR_shader_subgroup_arithmetic : require
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Data { uint words[]; };
        shared float common_[64];
        void main() {
          float x = words[gl_GlobalInvocationID.x] * 1e-9;
          common_[gl_LocalInvocationIndex] = subgroupInclusiveAdd(pow(x, 1.7) * cos(x));
          barrier();
          words[gl_GlobalInvocationID.x] = floatBitsToUint(inversesqrt(1 + abs(common_[63 - gl_LocalInvocationIndex])));
        })",
             {kit::storageBuffer(values)}, {1 << 10, 1, 1});
    printHash("compute", values.read<uint32_t>());
  }
};

TEST_F(CorpusScenario, PrintsHashes) {
  drawScene("opaque triangles", {}, [](kit::GraphicsState&) {});
  drawScene("multisampled triangles", {.maxAnisotropy = 4},
            [](kit::GraphicsState& state) { state.samples = VK_SAMPLE_COUNT_4_BIT; });
  drawScene("blended lines", {.addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER}, [](kit::GraphicsState& state) {
    state.polygonMode = VK_POLYGON_MODE_LINE;
    state.colorFormats = {VK_FORMAT_R8G8B8A8_SRGB};
    state.blend = kit::blending(VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA);
  });
  drawScene("points", {.filter = VK_FILTER_NEAREST}, [](kit::GraphicsState& state) {
    state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    state.colorFormats = {VK_FORMAT_R16G16_SFLOAT};
    state.depthFormat = VK_FORMAT_D16_UNORM;
  });
  captureScene();
  computeScene();
}

TEST_F(CorpusScenario, RandomPrograms) {
  constexpr uint32_t kPrograms = 12;
  constexpr uint32_t kGroups = 4;
  const kit::Buffer results(device, size_t{kGroups} * 24 * sizeof(UVec4));
  const kit::DescriptorSet set(device, {kit::storageBuffer(results)});
  for (uint32_t number = 0; number < kPrograms; ++number) {
    Random random(number);
    const kit::Spirv code =
        computeShader(randomProgram(random, {.callsOften = number % 6 == 0, .usesFloats = true}).source + R"(
        layout(local_size_x = 24) in;
        layout(binding = 0) buffer B { uvec4 results[]; };
        void main() { results[gl_GlobalInvocationID.x] = compute(gl_GlobalInvocationID.x); })");
    const kit::Pipeline pipeline(device,
                                 {.shader = number % 2 == 0 ? code : optimized(code), .setLayouts = {set.layout()}});
    run([&](kit::Commands& commands) {
      commands.bind(pipeline, {set});
      commands.push(number);
      vkCmdDispatch(commands, kGroups, 1, 1);
    });
    printHash(text("program ", number), results.read<uint32_t>());
  }
}

}  // namespace
}  // namespace weir::test
