// Whatever a module holds, creating a pipeline from it either works or fails with a message.
#include <cstdlib>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

/// Without the validation layer, which would stop these shaders before they reached the driver.
class BadShaderTest : public DriverTest {
 protected:
  BadShaderTest() : DriverTest(sharedDevice("unvalidated", {})) {}

  /// The driver's message, or the empty string if it took the shaders.
  template <typename State>
  std::string refusalOf(const State& state) const {
    testing::internal::CaptureStderr();
    bool refused = false;
    try {
      const kit::Pipeline pipeline(device, state);
    } catch (const kit::Error& error) {
      refused = true;
      EXPECT_EQ(error.result(), VK_ERROR_UNKNOWN);
    }
    std::string message = testing::internal::GetCapturedStderr();
    EXPECT_EQ(message.starts_with("weir: "), refused) << message;
    return message;
  }

  void expectRefusal(const kit::Spirv& shader, const char* reason) const {
    const std::string message = refusalOf(kit::ComputeState{shader});
    EXPECT_NE(message.find(reason), std::string::npos) << message;
  }
};

constexpr uint32_t kNop = 1 << 16;

kit::Spirv computeModule(const std::string& declarations, const std::string& functions) {
  return assemble(text(R"(
      OpCapability Shader
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %f0 "main"
      OpExecutionMode %f0 LocalSize 1 1 1
      %void = OpTypeVoid
      %signature = OpTypeFunction %void
      %t0 = OpTypeInt 32 0
      )",
                       declarations, functions));
}

/// Function `number`, which calls another `calls` times.
std::string function(int number, int callee, int calls) {
  std::string body = text("%f", number, " = OpFunction %void None %signature\n%l", number, " = OpLabel\n");
  for (int call = 0; call < calls; ++call)
    body += text("%c", number, "_", call, " = OpFunctionCall %void %f", callee, "\n");
  return body + "OpReturn\nOpFunctionEnd\n";
}

kit::Spirv damaged(kit::Spirv code, Random& random) {
  constexpr uint32_t kHeaderWords = 5;
  for (int changes = random.between(1, 2); changes > 0; --changes) {
    uint32_t& word = code[kHeaderWords + random.below(code.size() - kHeaderWords)];
    const uint32_t otherOpcode = (word & 0xffff0000) | (code[random.below(code.size())] & 0xffff);
    word = random.pick({random.below(code[3]), random.below(code[3]), word + 1, word - 1, otherOpcode, 0U, UINT32_MAX,
                        word ^ 1U << random.below(32)});
  }
  if (random.oneIn(50)) code.resize(1 + random.below(code.size()));
  return code;
}

constexpr const char* kBusyCode = R"(
    struct Item { mat3 turn; float weights[3]; ivec2 pair; };
    layout(set = 0, binding = 0) buffer Data { uint count; Item items[]; };
    layout(set = 0, binding = 1) uniform sampler2D picture;
    layout(constant_id = 0) const int kSize = 3;
    float table[kSize * 14];
    float pick(int index, inout vec2 carried) {
      switch (index) {
        case 0: carried.x += 1;
        case 1: return carried.y;
        default: return table[index] + ldexp(carried.x, index);
      }
    }
    vec4 work(int index) {
      vec2 carried = vec2(index);
      for (int i = 0; i < items.length(); ++i) {
        if (items[i].pair[index] % 3 == 0) continue;
        table[i] = pick(i, carried) * determinant(items[index].turn);
        if (atomicAdd(count, 1) > 9) break;
      }
      return textureLod(picture, carried, table[index]);
    })";

TEST_F(BadShaderTest, DamagedModulesNeverCrash) {
  const std::array modules{computeShader(text(kBusyCode, R"(
          layout(local_size_x = 32) in;
          shared vec4 common_[32];
          void main() { common_[gl_LocalInvocationIndex] = work(int(gl_WorkGroupID.x)); barrier(); count = uint(common_[1].y); })")),
                           vertexShader(text(kBusyCode, R"(
          layout(location = 0) in ivec2 attribute_;
          layout(location = 0, xfb_offset = 0) out Out { vec4 colors[2]; double wide; };
          void main() { colors[attribute_.x] = work(attribute_.y); wide = 1; gl_Position = colors[0]; })")),
                           optimized(fragmentShader(text(kBusyCode, R"(
          layout(location = 0) in vec4 colors[2];
          layout(location = 0) out vec4 color;
          void main() { if (colors[1].x < 0) discard; color = dFdx(work(int(colors[count].y))); })")))};
  const kit::Spirv plainVertex = vertexShader("void main() {}");
  constexpr uint32_t kCases = 450;
  uint32_t refused = 0;
  for (uint32_t testCase = 0; testCase < kCases; ++testCase) {
    SCOPED_TRACE(testCase);
    Random random(testCase);
    const size_t stage = testCase % modules.size();
    const kit::Spirv code = damaged(modules[stage], random);
    const kit::GraphicsState graphics{.vertex = stage == 1 ? code : plainVertex,
                                      .fragment = stage == 2 ? code : kit::Spirv()};
    refused += (stage == 0 ? refusalOf(kit::ComputeState{code}) : refusalOf(graphics)).empty() ? 0 : 1;
  }
  EXPECT_GT(refused, kCases / 2);
  EXPECT_LT(refused, kCases);
}

TEST_F(BadShaderTest, OversizedModulesAreRefused) {
  kit::Spirv shader = computeShader("void main() {}");
  shader[3] = 1U << 30;
  expectRefusal(shader, "too large");
  shader = computeShader("void main() {}");
  shader.resize((size_t{64} << 20) / sizeof(uint32_t) + 1, kNop);
  expectRefusal(shader, "too large");
}

TEST_F(BadShaderTest, AFloatReductionOfIntegersIsRefused) {
  expectRefusal(computeModule("%three = OpConstant %t0 3", R"(
      %f0 = OpFunction %void None %signature
      %entry = OpLabel
      %least = OpGroupNonUniformFMin %t0 %three Reduce %three
      OpReturn
      OpFunctionEnd)"),
                "not a float");
}

TEST_F(BadShaderTest, ARefusalSaysWhoseFaultItIs) {
  // One fails as it is parsed, and one as its code is generated.
  kit::Spirv truncated = computeShader("void main() {}");
  truncated.resize(truncated.size() - 2);
  expectRefusal(truncated, "SPIRV-Tools finds the module invalid: ");
  expectRefusal(computeModule("%three = OpConstant %t0 3", R"(
      %f0 = OpFunction %void None %signature
      %entry = OpLabel
      %loaded = OpLoad %t0 %three
      OpReturn
      OpFunctionEnd)"),
                "SPIRV-Tools finds the module invalid: OpLoad");
  expectRefusal(computeShader(R"(
      #extension GL_EXT_shader_realtime_clock : require
      layout(binding = 0) buffer Out { uvec2 time; };
      void main() { time = clockRealtime2x32EXT(); })"),
                "SPIRV-Tools finds the module valid");
}

/// The driver reads its settings once, so this runs in a process of its own.
TEST(ModuleCheckTest, EveryInvalidModuleIsReportedEvenIfWeirCouldRunIt) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto createPipelines = [](const char* check) {
    setenv("WEIR_CHECK", check, 1);
    const kit::Device device;
    const kit::Pipeline valid(device, kit::ComputeState{computeModule("", function(0, 0, 0))});
    const kit::Pipeline invalid(device,
                                kit::ComputeState{computeModule("%again = OpTypeInt 32 0\n", function(0, 0, 0))});
    std::_Exit(0);
  };
  EXPECT_EXIT(createPipelines("1"), testing::ExitedWithCode(0),
              "^weir: SPIRV-Tools finds a shader module invalid: Duplicate non-aggregate type[^\n]*\n$");
  EXPECT_EXIT(createPipelines("0"), testing::ExitedWithCode(0), "^$");
}

TEST_F(BadShaderTest, TheValidatorSurvivesTheDeepestTypesThatItIsGiven) {
  std::string types = "%one = OpConstant %t0 1\n";
  constexpr int kDepth = 16000;
  for (int depth = 1; depth <= kDepth; ++depth) types += text("%t", depth, " = OpTypeArray %t", depth - 1, " %one\n");
  types += text("%pointer = OpTypePointer Private %t", kDepth, "\n%deep = OpVariable %pointer Private\n");
  expectRefusal(computeModule(types, function(0, 0, 0)), "SPIRV-Tools finds");
}

TEST_F(BadShaderTest, DeepTypesAndRecursionAreRefused) {
  std::string types;
  for (int depth = 1; depth < 300; ++depth) types += text("%t", depth, " = OpTypeStruct %t", depth - 1, "\n");
  expectRefusal(computeModule(types, function(0, 0, 0)), "nest too deeply");
  expectRefusal(computeModule("", function(0, 1, 1) + function(1, 0, 1)), "nest too deeply");
}

TEST_F(BadShaderTest, CallsThatMultiplyAreNotInlined) {
  std::string functions;
  for (int depth = 0; depth < 40; ++depth) functions += function(depth, depth + 1, 2);
  EXPECT_EQ(refusalOf(kit::ComputeState{computeModule("", functions + function(40, 0, 0))}), "");
}

TEST_F(BadShaderTest, AValueThatDoesNotDominateItsUseIsRefused) {
  expectRefusal(computeModule(R"(
      %bool = OpTypeBool
      %three = OpConstant %t0 3
      %true = OpConstantTrue %bool)",
                              R"(
      %f0 = OpFunction %void None %signature
      %entry = OpLabel
      %elected = OpGroupNonUniformElect %bool %three
      OpSelectionMerge %merge None
      OpBranchConditional %elected %then %merge
      %then = OpLabel
      %sum = OpGroupNonUniformIAdd %t0 %three Reduce %three
      OpBranch %merge
      %merge = OpLabel
      %twice = OpIAdd %t0 %sum %sum
      OpReturn
      OpFunctionEnd)"),
                "does not dominate");
}

TEST_F(BadShaderTest, PrivateMemoryHasALimitAndStaysOffTheStack) {
  const auto source = [](uint32_t words) {
    return text("const uint kWords = ", words, R"(;
        layout(local_size_x = 32) in;
        layout(binding = 0) buffer Out { uint results[]; };
        void main() {
          uint big[kWords];
          for (uint i = 0; i < kWords; ++i) big[i] = i;
          barrier();
          results[gl_LocalInvocationIndex] = big[kWords - 32 + gl_LocalInvocationIndex];
        })");
  };
  expectRefusal(computeShader(source(20000000)), "too much private memory");
  const kit::Buffer results(device, 32 * sizeof(uint32_t));
  dispatch(source(300000), {kit::storageBuffer(results)});
  EXPECT_EQ(results.read<uint32_t>(), sequence(32, 300000 - 32));
}

}  // namespace
}  // namespace weir::test
