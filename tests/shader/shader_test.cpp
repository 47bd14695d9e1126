// What shaders compute, against C++. They run as vertex shaders, and capture their results.
#include <algorithm>
#include <bit>
#include <numeric>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr uint32_t kSamples = 203;

/// A GLSL expression of `a` and `b`, and the same in C++.
template <typename T>
struct Formula {
  const char* source;
  T (*model)(T a, T b);
};

/// The GLSL is `source`; the C++ is the rest.
#define WEIR_FORMULA(source, ...) \
  {source, []([[maybe_unused]] Value a, [[maybe_unused]] Value b) -> Value { return __VA_ARGS__; }}

class ShaderTest : public DriverTest {
 protected:
  /// Integers must match exactly. For real numbers, the tolerance is absolute up to 1 and relative above.
  template <typename Stored, typename T>
  void checkFormulas(const char* type, const std::vector<Stored>& operands, double tolerance,
                     const std::vector<Formula<T>>& formulas) const {
    std::string source = text("#extension GL_ARB_gpu_shader_int64 : require\n#define T ", type, R"(
        layout(binding = 0) readonly buffer In { T operands[]; };
        layout(binding = 1) writeonly buffer Out { T results[]; };
        void main() {
          T a = operands[2 * gl_VertexIndex], b = operands[2 * gl_VertexIndex + 1];
          int next = gl_VertexIndex * )",
                              formulas.size(), ";\n");
    for (const Formula<T>& formula : formulas) source += text("results[next++] = T(", formula.source, ");\n");
    const kit::Buffer input(device, operands);
    const kit::Buffer output(device, kSamples * formulas.size() * sizeof(Stored));
    runVertices(source + "}", {kit::storageBuffer(input), kit::storageBuffer(output)}, kSamples);

    for (size_t f = 0; f < formulas.size(); ++f) {
      for (size_t i = 0; i < kSamples; ++i) {
        const T actual = output.view<Stored>()[i * formulas.size() + f];
        const T expected = formulas[f].model(operands[2 * i], operands[2 * i + 1]);
        if (actual == expected) continue;
        if constexpr (std::is_floating_point_v<T>) {
          if (std::abs(actual - expected) <= tolerance * std::max(1.0, std::abs(expected))) continue;
        }
        ADD_FAILURE() << formulas[f].source << " is " << actual << ", expected " << expected
                      << ", for a = " << operands[2 * i] << " and b = " << operands[2 * i + 1];
        break;
      }
    }
  }

  /// Returns what binding 0 captured.
  template <typename T = uint32_t>
  std::vector<T> runVertices(const std::string& source, const std::vector<kit::Descriptor>& descriptors,
                             uint32_t vertices) const {
    const kit::DescriptorSet set(device, descriptors);
    kit::GraphicsState state = captureState("layout(xfb_buffer = 0) out;\n" + source);
    state.setLayouts = {set.layout()};
    return capture<T>(kit::Pipeline(device, state), [&](kit::Commands& commands) {
      commands.bindSets({set});
      commands.draw(vertices);
    });
  }

  template <typename T>
  static std::vector<T> randomReals(float low, float high) {
    Random random;
    std::vector<T> values(2 * kSamples);
    for (T& value : values) value = random.real(low, high);
    return values;
  }
};

TEST_F(ShaderTest, IntegerOperations) {
  using Value = uint32_t;
  Words operands = Random().words(2 * kSamples);
  std::ranges::copy(Words{0, 0, 0x80000000, 1, ~0U, ~0U, 1, 0x80000000}, operands.begin());
  checkFormulas<uint32_t, Value>(
      "uint", operands, 0,
      {WEIR_FORMULA("a * b - ~a", a * b - ~a),
       WEIR_FORMULA("a % (b >> 20 | 1)", a % (b >> 20 | 1)),
       WEIR_FORMULA("int(a) / int(b >> 20 | 1)", static_cast<int>(a) / static_cast<int>(b >> 20 | 1)),
       WEIR_FORMULA("b % 2 == 0 ? 7 : a / (b % 2)", b % 2 == 0 ? 7 : a),
       WEIR_FORMULA("a << (b & 31) ^ a >> (b & 31)", a << (b & 31) ^ a >> (b & 31)),
       WEIR_FORMULA("int(a) >> (b & 31)", static_cast<int>(a) >> (b & 31)),
       WEIR_FORMULA("min(int(a), int(b))", std::min(static_cast<int>(a), static_cast<int>(b))),
       WEIR_FORMULA("clamp(a, b / 2, b)", std::clamp(a, b / 2, b)),
       WEIR_FORMULA("abs(int(a | 1)) + sign(int(b))",
                    std::abs(static_cast<int>(a | 1)) + (b >> 31 != 0 ? ~0U : b != 0)),
       WEIR_FORMULA("bitCount(a)", std::popcount(a)),
       WEIR_FORMULA("findLSB(a)", a == 0 ? -1 : std::countr_zero(a)),
       WEIR_FORMULA("findMSB(a)", 31 - std::countl_zero(a)),
       WEIR_FORMULA("findMSB(int(a))", 31 - std::countl_zero(a >> 31 != 0 ? ~a : a)),
       WEIR_FORMULA("findMSB(bitfieldReverse(a | 256))", 31 - std::countr_zero(a | 256)),
       WEIR_FORMULA("bitfieldExtract(a, int(b & 15), 9)", a >> (b & 15) & 511),
       WEIR_FORMULA("bitfieldExtract(int(a), 4, 8)", static_cast<int8_t>(a >> 4)),
       WEIR_FORMULA("bitfieldInsert(a, b, 8, 8)", (a & ~0xFF00U) | (b & 255) << 8),
       WEIR_FORMULA("packUnorm4x8(unpackUnorm4x8(a).wzyx)", __builtin_bswap32(a)),
       WEIR_FORMULA("packHalf2x16(unpackHalf2x16(a & 0xBFFFBFFFu | 0x04000400u).yx)",
                    std::rotl((a & 0xBFFFBFFF) | 0x04000400, 16)),
       WEIR_FORMULA("floatBitsToUint(float(a >> 8))", std::bit_cast<uint32_t>(static_cast<float>(a >> 8))),
       WEIR_FORMULA("uint(float(a & 0xFFFFFF00u))", a & 0xFFFFFF00),
       WEIR_FORMULA("any(lessThan(uvec2(a, b), uvec2(1 << 30))) != (a > b)", (std::min(a, b) < 1 << 30) != (a > b))});
}

TEST_F(ShaderTest, LongIntegerOperations) {
  using Value = uint64_t;
  Random random;
  Counts operands(2 * kSamples);
  for (uint64_t& operand : operands) operand = random.word() * 0x9E3779B97F4A7C15;
  checkFormulas<uint64_t, Value>(
      "uint64_t", operands, 0,
      {WEIR_FORMULA("a * b + a", a * b + a), WEIR_FORMULA("a / (b >> 40 | 1ul)", a / (b >> 40 | 1)),
       WEIR_FORMULA("int64_t(a) >> (b & 63ul)", static_cast<int64_t>(a) >> (b & 63)),
       WEIR_FORMULA("max(int64_t(a), int64_t(b))", std::max(static_cast<int64_t>(a), static_cast<int64_t>(b))),
       WEIR_FORMULA("int64_t(int(a))", static_cast<int32_t>(a)),
       WEIR_FORMULA("packUint2x32(unpackUint2x32(a).yx)", std::rotl(a, 32)), WEIR_FORMULA("double(a >> 11)", a >> 11)});
}

TEST_F(ShaderTest, FloatAndDoubleArithmetic) {
  using Value = double;
  const std::vector<Formula<Value>> formulas = {
      WEIR_FORMULA("a * b - a / b", a * b - a / b),
      WEIR_FORMULA("fma(a, b, -a)", a * b - a),
      WEIR_FORMULA("floor(a) + 2 * ceil(b) + 4 * trunc(a)", std::floor(a) + 2 * std::ceil(b) + 4 * std::trunc(a)),
      WEIR_FORMULA("roundEven(floor(2 * a) / 2)", std::nearbyint(std::floor(2 * a) / 2)),
      WEIR_FORMULA("fract(a) + mod(b, T(2))", a - std::floor(a) + b - 2 * std::floor(b / 2)),
      WEIR_FORMULA("sign(a) * abs(b)", std::copysign(b, a)),
      WEIR_FORMULA("clamp(a, T(-1), T(2)) + min(a, b) + step(a, b)",
                   std::clamp(a, -1.0, 2.0) + std::min(a, b) + (b >= a)),
      WEIR_FORMULA("mix(a, b, T(0.25))", 0.75 * a + 0.25 * b),
      WEIR_FORMULA("smoothstep(T(-4), T(4), a)", std::pow((a + 4) / 8, 2) * (3 - (a + 4) / 4)),
      WEIR_FORMULA("sqrt(abs(a)) + inversesqrt(abs(b))", std::sqrt(std::abs(a)) + 1 / std::sqrt(std::abs(b))),
      WEIR_FORMULA("ldexp(a, int(b))", std::ldexp(a, static_cast<int>(b)))};
  checkFormulas("float", randomReals<float>(-4, 4), 3e-6, formulas);
  checkFormulas("double", randomReals<double>(-4, 4), 1e-13, formulas);
}

TEST_F(ShaderTest, TranscendentalFunctions) {
  using Value = double;
  checkFormulas<float, Value>(
      "float", randomReals<float>(-3, 3), 1e-3,
      {WEIR_FORMULA("sin(a)", std::sin(a)), WEIR_FORMULA("cos(a)", std::cos(a)),
       WEIR_FORMULA("tan(a / 3)", std::tan(a / 3)), WEIR_FORMULA("asin(a / 3)", std::asin(a / 3)),
       WEIR_FORMULA("acos(a / 3)", std::acos(a / 3)), WEIR_FORMULA("atan(a)", std::atan(a)),
       WEIR_FORMULA("atan(a, b)", std::atan2(a, b)), WEIR_FORMULA("degrees(a)", a * 180 / M_PI)});
  checkFormulas<float, Value>(
      "float", randomReals<float>(0.01F, 6), 2e-5,
      {WEIR_FORMULA("exp(a - b)", std::exp(a - b)), WEIR_FORMULA("exp2(a)", std::exp2(a)),
       WEIR_FORMULA("log(a)", std::log(a)), WEIR_FORMULA("log2(a)", std::log2(a)),
       WEIR_FORMULA("pow(a, b)", std::pow(a, b)), WEIR_FORMULA("sinh(a - b)", std::sinh(a - b)),
       WEIR_FORMULA("cosh(a)", std::cosh(a)), WEIR_FORMULA("tanh(a - b)", std::tanh(a - b)),
       WEIR_FORMULA("asinh(a)", std::asinh(a)), WEIR_FORMULA("acosh(a + 1.5)", std::acosh(a + 1.5)),
       WEIR_FORMULA("atanh(a / 7)", std::atanh(a / 7))});
}

TEST_F(ShaderTest, VectorAndMatrixFunctions) {
  using Value = double;
  checkFormulas<float, Value>(
      "float", randomReals<float>(1, 3), 2e-5,
      {WEIR_FORMULA("dot(vec3(a, b, 1), vec3(b, 2, a))", a * b + 2 * b + a),
       WEIR_FORMULA("cross(vec3(a, b, 1), vec3(1, 2, a)).y", 1 - a * a),
       WEIR_FORMULA("distance(vec2(a, b), vec2(0, 1))", std::hypot(a, b - 1)),
       WEIR_FORMULA("normalize(vec2(a, b)).y", b / std::hypot(a, b)),
       WEIR_FORMULA("reflect(vec2(a, b), vec2(0, 1)).y", -b),
       WEIR_FORMULA("refract(vec2(0.6, -0.8), vec2(0, 1), a / 2).y", -std::sqrt(1 - 0.09 * a * a)),
       WEIR_FORMULA("faceforward(a, a - 2, b)", a < 2 ? a : -a),
       WEIR_FORMULA("(mat2x3(1, 2, 3, a, b, 4) * vec2(b, a)).y", 2 * b + a * b),
       WEIR_FORMULA("(vec3(a, b, 1) * mat2x3(1, 2, 3, a, b, 4)).x", a + 2 * b + 3),
       WEIR_FORMULA("(mat2(a, 1, 2, b) * transpose(mat2(1, 2, 3, 4)))[1][0]", 2 * a + 8),
       WEIR_FORMULA("outerProduct(vec2(a, b), vec3(1, 2, 3))[2][1]", 3 * b),
       WEIR_FORMULA("determinant(mat3(a, 1, 0, 2, b, 0, 5, 6, 2))", 2 * (a * b - 2)),
       WEIR_FORMULA("inverse(mat4(a, 0, 0, 0, 0, b, 0, 0, 0, 0, 1, 0, 1, 2, 3, 1))[3][1]", -2 / b)});
}

TEST_F(ShaderTest, CompositesAreCopiedAndIndexedPerInvocation) {
  const auto results = capture<UVec4>(kit::Pipeline(device, captureState(R"(
      struct Item { uvec3 parts; uint weights[3]; };
      const uint kPrimes[5] = uint[](2, 3, 5, 7, 11);
      uint large[300];
      layout(location = 0, xfb_offset = 0) out uvec4 result;
      void bump(inout Item item, uint which, out uint before) { before = item.weights[which]++; }
      void main() {
        uint id = gl_VertexIndex;
        Item items[2] = Item[](Item(uvec3(1, 2, 3), uint[](10, 20, 30)), Item(uvec3(4, 5, 6), uint[](40, 50, 60)));
        Item copy = items[id % 2];
        bump(items[id % 2], id % 3, result.x);
        items[1 - id % 2].parts[id % 3] = 100;
        for (uint i = 0; i < 300; ++i) large[i] = i * id;
        result.y = items[id % 2].weights[id % 3] - copy.weights[id % 3];
        result.z = items[0].parts.y + items[1].parts.z;
        result.w = large[kPrimes[id % 5] * 27];
      })")),
                                      drawVertices(kSamples));
  std::vector<UVec4> expected(kSamples);
  for (uint32_t id = 0; id < kSamples; ++id) {
    const uint32_t parts = (id % 6 == 1 ? 100 : 2) + (id % 6 == 2 ? 100 : 6);
    expected[id] = {10 + id % 2 * 30 + id % 3 * 10, 1, parts, Words{2, 3, 5, 7, 11}[id % 5] * 27 * id};
  }
  EXPECT_TRUE(sameElements(results, expected));
}

TEST_F(ShaderTest, BufferLayoutsFollowTheirDecorations) {
  Floats numbers(64);
  std::iota(numbers.begin(), numbers.end(), 0.0F);
  const kit::Buffer buffer(device, numbers);
  const auto results = runVertices<Vec4>(R"(
      struct Pair { float first; vec2 second; };
      layout(binding = 0, std140) uniform U { float padded[2]; layout(row_major) mat2x3 rows; mat3 columns; };
      layout(binding = 1, std430) readonly buffer S { vec3 head; Pair pairs[]; };
      layout(location = 0, xfb_offset = 0) out vec4 result;
      void main() {
        int i = gl_VertexIndex;
        Pair pair = pairs[i];
        result = vec4(padded[i], rows[i].z, columns[2 * i][i], pair.second.y);
      })",
                                         {kit::uniformBuffer(buffer), kit::storageBuffer(buffer)}, 2);
  EXPECT_EQ(results, (std::vector<Vec4>{{0, 16, 20, 7}, {4, 17, 29, 11}}));
}

TEST_F(ShaderTest, InactiveInvocationsNeitherLoadNorStore) {
  const kit::Buffer buffer(device, 4 * 64, kGuardByte);
  runVertices(R"(
      layout(binding = 0) buffer B { uint words[]; };
      void main() {
        uint id = gl_VertexIndex;
        uint index = id % 3 == 0 ? id : 0x30000000 + id;
        if (id % 3 == 0) words[index] = words[index + 1] - id;
        if (id == 1000) words[1] = words[0x30000000];
      })",
              {kit::storageBuffer(buffer)}, 37);
  Words expected(64, kGuard);
  for (uint32_t id = 0; id < 37; id += 3) expected[id] = kGuard - id;
  EXPECT_EQ(buffer.read<uint32_t>(), expected);
}

TEST_F(ShaderTest, SpecialisationConstantsSizeArraysAndKeepTheirDefaults) {
  kit::GraphicsState state = captureState(R"(
      layout(constant_id = 0) const int kCount = 2;
      layout(constant_id = 1) const bool kNegate = false;
      layout(constant_id = 2) const float kScale = 1.0;
      layout(constant_id = 9) const int kUnset = 7;
      const ivec2 kDerived = ivec2(kCount * 2 + 1, kUnset);
      layout(location = 0, xfb_offset = 0) out vec4 result;
      void main() {
        int squares[kCount];
        for (int i = 0; i < kCount; ++i) squares[i] = i * i;
        result = vec4(squares[kCount - 1 - gl_VertexIndex], kNegate ? -kScale : kScale, kDerived);
      })");
  EXPECT_EQ(capture<float>(kit::Pipeline(device, state), drawVertices(1)), (Floats{1, 1, 5, 7}));
  state.constants = {6, VK_TRUE, std::bit_cast<uint32_t>(2.5F)};
  EXPECT_EQ(capture<float>(kit::Pipeline(device, state), drawVertices(1)), (Floats{25, -2.5F, 13, 7}));
}

TEST_F(ShaderTest, PhisOfOneBlockSwapAtOnce) {
  const kit::Spirv code = assemble(R"(
      OpCapability Shader
      OpCapability TransformFeedback
      OpMemoryModel Logical GLSL450
      OpEntryPoint Vertex %main "main" %index %result
      OpExecutionMode %main Xfb
      OpDecorate %index BuiltIn VertexIndex
      OpDecorate %result Location 0
      OpDecorate %result XfbBuffer 0
      OpDecorate %result XfbStride 4
      OpDecorate %result Offset 0
      %void = OpTypeVoid
      %bool = OpTypeBool
      %int = OpTypeInt 32 1
      %signature = OpTypeFunction %void
      %input = OpTypePointer Input %int
      %output = OpTypePointer Output %int
      %index = OpVariable %input Input
      %result = OpVariable %output Output
      %zero = OpConstantNull %int
      %one = OpConstant %int 1
      %main = OpFunction %void None %signature
      %entry = OpLabel
      %rounds = OpLoad %int %index
      OpBranch %loop
      %loop = OpLabel
      %first = OpPhi %int %zero %entry %second %loop
      %second = OpPhi %int %one %entry %first %loop
      %round = OpPhi %int %zero %entry %next %loop
      %next = OpIAdd %int %round %one
      %again = OpSLessThan %bool %round %rounds
      OpLoopMerge %done %loop None
      OpBranchConditional %again %loop %done
      %done = OpLabel
      OpStore %result %first
      OpReturn
      OpFunctionEnd)");
  const kit::Pipeline pipeline(
      device, {.vertex = code, .topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .rasterizerDiscard = true});
  EXPECT_EQ(capture(pipeline, drawVertices(6)), (Words{0, 1, 0, 1, 0, 1}));
}

TEST_F(ShaderTest, AliasedParametersSeeEachOthersStores) {
  const kit::Spirv code = assemble(R"(
      OpCapability Shader
      OpCapability TransformFeedback
      OpMemoryModel Logical GLSL450
      OpEntryPoint Vertex %main "main" %result
      OpExecutionMode %main Xfb
      OpDecorate %result Location 0
      OpDecorate %result XfbBuffer 0
      OpDecorate %result XfbStride 4
      OpDecorate %result Offset 0
      OpDecorate %written Aliased
      OpDecorate %read Aliased
      %void = OpTypeVoid
      %int = OpTypeInt 32 1
      %output = OpTypePointer Output %int
      %local = OpTypePointer Function %int
      %mainType = OpTypeFunction %void
      %calleeType = OpTypeFunction %int %local %local
      %result = OpVariable %output Output
      %one = OpConstant %int 1
      %two = OpConstant %int 2
      %callee = OpFunction %int None %calleeType
      %written = OpFunctionParameter %local
      %read = OpFunctionParameter %local
      %body = OpLabel
      OpStore %written %two
      %seen = OpLoad %int %read
      OpReturnValue %seen
      OpFunctionEnd
      %main = OpFunction %void None %mainType
      %entry = OpLabel
      %variable = OpVariable %local Function %one
      %returned = OpFunctionCall %int %callee %variable %variable
      OpStore %result %returned
      OpReturn
      OpFunctionEnd)");
  const kit::Pipeline pipeline(
      device, {.vertex = code, .topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST, .rasterizerDiscard = true});
  EXPECT_EQ(capture(pipeline, drawVertices(2)), (Words{2, 2}));
}

TEST_F(ShaderTest, DemotedFragmentsStillServeDerivatives) {
  const kit::Image target(device, {VK_FORMAT_R32_SFLOAT, 4, 1});
  const kit::Pipeline pipeline(device, fullScreenState(R"(
      #extension GL_EXT_demote_to_helper_invocation : require
      layout(location = 0) out float slope;
      void main() {
        if (int(gl_FragCoord.x) % 2 == 0) demote;
        slope = dFdxFine(gl_FragCoord.x * gl_FragCoord.x);
      })",
                                                       VK_FORMAT_R32_SFLOAT));
  render(pipeline, {.colors = {&target}}, drawVertices(3));
  EXPECT_EQ(target.read<float>(), (Floats{0, 2, 0, 6}));
}

TEST_F(ShaderTest, AnUnsupportedInstructionFailsCreationAndIsNamed) {
  // The validation layer would object first, since the device has no shader clock.
  const kit::Device unvalidated;
  const kit::GraphicsState state = captureState(R"(
      #extension GL_EXT_shader_realtime_clock : require
      layout(location = 0, xfb_offset = 0) out uvec2 now;
      void main() { now = clockRealtime2x32EXT(); })");
  testing::internal::CaptureStderr();
  EXPECT_THROW(kit::Pipeline(unvalidated, state), kit::Error);
  const std::string log = testing::internal::GetCapturedStderr();
  EXPECT_NE(log.find("OpReadClockKHR"), std::string::npos) << log;
}

}  // namespace
}  // namespace weir::test
