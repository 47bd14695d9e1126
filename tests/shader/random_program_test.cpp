#include "tests/shader/random_program.hpp"

namespace weir::test {
namespace {

constexpr uint32_t kSide = 19;
constexpr uint32_t kInvocations = kSide * kSide;

class RandomProgramTest : public DriverTest {
 protected:
  using Results = std::vector<UVec4>;

  /// Every other program goes through an optimiser, which turns its variables into phis.
  void checkPrograms(uint32_t firstCase, uint32_t count, bool canDiscard, kit::Spirv (*compile)(const std::string&),
                     const char* entryPoint,
                     const std::function<Results(const kit::Spirv&, uint32_t seed)>& execute) const {
    for (uint32_t testCase = firstCase; testCase < firstCase + count; ++testCase) {
      Random random(testCase);
      const RandomProgram program = randomProgram(random, {.canDiscard = canDiscard, .callsOften = testCase % 4 == 2});
      const uint32_t seed = random.below(1000);
      Results expected(kInvocations);
      for (uint32_t id = 0; id < kInvocations; ++id) expected[id] = program.compute(id, seed);
      const kit::Spirv code = compile(program.source + entryPoint);
      ASSERT_TRUE(sameElements(execute(testCase % 2 == 0 ? code : optimized(code), seed), expected))
          << "case " << testCase << ", seed " << seed << '\n'
          << program.source;
    }
  }
};

TEST_F(RandomProgramTest, VertexShaders) {
  constexpr const char* kMain =
      "layout(location = 0, xfb_offset = 0) out uvec4 result; void main() { gl_PointSize = 1; result = "
      "compute(gl_VertexIndex); }";
  checkPrograms(0, 16, false, vertexShader, kMain, [&](const kit::Spirv& code, uint32_t seed) {
    const kit::Pipeline pipeline(
        device, {.vertex = code, .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST, .rasterizerDiscard = true});
    return capture<UVec4>(pipeline, [&](kit::Commands& commands) {
      commands.push(seed);
      commands.draw(kInvocations);
    });
  });
}

TEST_F(RandomProgramTest, FragmentShadersThatDiscard) {
  constexpr const char* kMain =
      "layout(location = 0) out uvec4 result; void main() { result = compute(19 * uint(gl_FragCoord.y) + "
      "uint(gl_FragCoord.x)); }";
  const kit::Image target(device, {VK_FORMAT_R32G32B32A32_UINT, kSide, kSide});
  kit::GraphicsState state = fullScreenState("void main() {}", target.info().format);
  checkPrograms(100, 10, true, fragmentShader, kMain, [&](const kit::Spirv& code, uint32_t seed) {
    state.fragment = code;
    render(kit::Pipeline(device, state), {.colors = {&target}}, [&](kit::Commands& commands) {
      commands.push(seed);
      commands.draw(3);
    });
    return target.read<UVec4>();
  });
}

TEST_F(RandomProgramTest, ComputeShaders) {
  constexpr const char* kMain = R"(
      layout(local_size_x = 19) in;
      layout(binding = 0) buffer B { uvec4 results[]; };
      void main() { results[gl_GlobalInvocationID.x] = compute(gl_GlobalInvocationID.x); })";
  const kit::Buffer results(device, kInvocations * sizeof(UVec4));
  const kit::DescriptorSet set(device, {kit::storageBuffer(results)});
  checkPrograms(200, 10, false, computeShader, kMain, [&](const kit::Spirv& code, uint32_t seed) {
    const kit::Pipeline pipeline(device, {.shader = code, .setLayouts = {set.layout()}});
    run([&](kit::Commands& commands) {
      commands.bind(pipeline, {set});
      commands.push(seed);
      vkCmdDispatch(commands, kSide, 1, 1);
    });
    return results.read<UVec4>();
  });
}

}  // namespace
}  // namespace weir::test
