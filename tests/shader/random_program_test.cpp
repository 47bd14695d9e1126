// Random programs with divergent control flow. Each is built twice over: as GLSL, and as C++ closures that run one
// invocation at a time.
#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr uint32_t kSide = 19;
constexpr uint32_t kInvocations = kSide * kSide;
constexpr int kMaxDepth = 4;

enum class Flow { Next, Break, Continue, Return, Discard };

/// One function call's variables.
struct Frame {
  /// `u` starts out the same in every invocation, so that uniform and divergent branches mix.
  UVec4 v{};
  uint32_t u = 0;
  std::array<uint32_t, 5> table{};
  std::array<uint32_t, kMaxDepth> counters{};
  uint32_t result = 0;
};

struct Expression {
  std::string source;
  std::function<uint32_t(const Frame&)> evaluate;
};

struct Statement {
  std::string source;
  std::function<Flow(Frame&)> execute;
};

struct Scope {
  int depth = 0;
  /// The depths of the loops around this point.
  std::vector<int> loops;
  bool canBreak = false;
};

/// Writes functions `uint fN(inout uvec4 v, uint u)`, each of which may call the earlier ones.
class ProgramWriter {
 public:
  ProgramWriter(Random& random, bool canDiscard) : random_(random), canDiscard_(canDiscard) {
    for (int i = 0; i < 3; ++i) {
      const Statement body = block({.depth = i == 2 ? 0 : 2}, 4);
      source_ += text("uint f", i, "(inout uvec4 v, uint u) {\nuint table[5] = uint[](0, 0, 0, 0, 0);\n", body.source,
                      "return u + table[0] + 3 * table[1] + 5 * table[2] + 7 * table[3] + 9 * table[4];\n}\n");
      functions_.emplace_back([body](Frame& frame) {
        const Flow flow = body.execute(frame);
        if (flow != Flow::Next) return flow;
        frame.result = frame.u;
        for (uint32_t k = 0; k < 5; ++k) frame.result += (2 * k + 1) * frame.table[k];
        return flow;
      });
    }
    source_ += R"(
        layout(push_constant) uniform Push { uint seed; };
        uvec4 compute(uint id) {
          uvec4 v = uvec4(id, id * 2654435761u >> 9, id / 8, seed);
          uint result = f2(v, seed);
          return v + result;
        })";
  }

  const std::string& source() const { return source_; }

  /// Zero for an invocation that is discarded.
  UVec4 compute(uint32_t id, uint32_t seed) const {
    Frame frame{.v = {id, id * 2654435761U >> 9, id / 8, seed}, .u = seed};
    if (functions_.back()(frame) == Flow::Discard) return {};
    for (uint32_t& value : frame.v) value += frame.result;
    return frame.v;
  }

 private:
  Expression leaf(const Scope& scope, bool uniform) {
    const uint32_t index = random_.below(4);
    const uint32_t constant = random_.below(50);
    const uint32_t kind = random_.below(uniform ? 3 : 7);
    if (kind == 0) return {text(constant, 'u'), [=](const Frame&) { return constant; }};
    if (kind == 1 && !scope.loops.empty()) {
      const int loop = scope.loops[random_.below(scope.loops.size())];
      return {text('i', loop), [=](const Frame& frame) { return frame.counters[loop]; }};
    }
    if (kind <= 2) return {"u", [](const Frame& frame) { return frame.u; }};
    if (kind == 3)
      return {text("table[v[", index, "] % 5]"), [=](const Frame& frame) { return frame.table[frame.v[index] % 5]; }};
    return {text("v[", index, ']'), [=](const Frame& frame) { return frame.v[index]; }};
  }

  Expression expression(const Scope& scope, bool uniform, int depth = 2) {
    if (depth == 0 || random_.oneIn(4)) return leaf(scope, uniform);
    struct Operator {
      const char *before, *between, *after;
      uint32_t (*apply)(uint32_t, uint32_t);
    };
    const auto op =
        random_.pick<Operator>({{"(", " + ", ")", [](uint32_t a, uint32_t b) { return a + b; }},
                                {"(", " - ", ")", [](uint32_t a, uint32_t b) { return a - b; }},
                                {"(", " * 3u ^ ", ")", [](uint32_t a, uint32_t b) { return a * 3 ^ b; }},
                                {"(", " >> (", " & 7u))", [](uint32_t a, uint32_t b) { return a >> (b & 7); }},
                                {"(", " / (", " | 1u))", [](uint32_t a, uint32_t b) { return a / (b | 1); }},
                                {"max(", ", ", ")", [](uint32_t a, uint32_t b) { return std::max(a, b); }}});
    const Expression left = expression(scope, uniform, depth - 1);
    const Expression right = expression(scope, uniform, depth - 1);
    return {text(op.before, left.source, op.between, right.source, op.after),
            [=](const Frame& frame) { return op.apply(left.evaluate(frame), right.evaluate(frame)); }};
  }

  /// A value below `limit`.
  Expression selector(const Scope& scope, uint32_t limit) {
    const Expression value = expression(scope, random_.oneIn(3), 1);
    return {text(value.source, " % ", limit, 'u'), [=](const Frame& frame) { return value.evaluate(frame) % limit; }};
  }

  Statement assignment(const Scope& scope) {
    const uint32_t kind = random_.below(6);
    const Expression value = expression(scope, kind == 0);
    const uint32_t fixed = random_.below(4);
    const Expression index =
        kind <= 2 ? selector(scope, kind == 1 ? 5 : 4) : Expression{text(fixed), [=](const Frame&) { return fixed; }};
    const std::string target = kind == 0 ? "u" : text(kind == 1 ? "table[" : "v[", index.source, ']');
    return {text(target, " += ", value.source, " + 1u;\n"), [=](Frame& frame) {
              const uint32_t added = value.evaluate(frame) + 1;
              (kind == 0   ? frame.u
               : kind == 1 ? frame.table[index.evaluate(frame)]
                           : frame.v[index.evaluate(frame)]) += added;
              return Flow::Next;
            }};
  }

  Statement call(const Scope& scope) {
    const uint32_t index = random_.below(functions_.size());
    const Expression argument = expression(scope, true);
    return {text("{ uint result = f", index, "(v, ", argument.source, "); v.x ^= result; }\n"),
            [argument, function = functions_[index]](Frame& frame) {
              Frame callee{.v = frame.v, .u = argument.evaluate(frame)};
              if (function(callee) == Flow::Discard) return Flow::Discard;
              frame.v = callee.v;
              frame.v[0] ^= callee.result;
              return Flow::Next;
            }};
  }

  /// A conditional break, continue, return or discard.
  Statement jump(const Scope& scope) {
    Flow flow = canDiscard_ && random_.oneIn(2) ? Flow::Discard : Flow::Return;
    if (scope.canBreak && !random_.oneIn(4))
      flow = !scope.loops.empty() && random_.oneIn(2) ? Flow::Continue : Flow::Break;
    const Expression condition = selector(scope, flow >= Flow::Return ? 11 : 3);
    constexpr const char* kWords[] = {"", "break", "continue", "return u", "discard"};
    return {text("if (", condition.source, " == 1u) ", kWords[static_cast<int>(flow)], ";\n"), [=](Frame& frame) {
              frame.result = frame.u;
              return condition.evaluate(frame) == 1 ? flow : Flow::Next;
            }};
  }

  Statement branch(const Scope& scope) {
    const Expression condition = selector(scope, 2);
    const Statement taken = block(scope, 2);
    const Statement other = block(scope, random_.below(2));
    return {text("if (", condition.source, " == 0u) {\n", taken.source, "} else {\n", other.source, "}\n"),
            [=](Frame& frame) { return (condition.evaluate(frame) == 0 ? taken : other).execute(frame); }};
  }

  Statement loop(Scope scope) {
    const int depth = scope.depth - 1;
    const Expression limit = selector(scope, 5);
    const bool testsLast = random_.oneIn(3);
    scope.loops.push_back(depth);
    scope.canBreak = true;
    const Statement body = block(scope, 3);
    const std::string counter = text('i', depth);
    const std::string source = testsLast ? text("{ uint ", counter, " = 0; do {\n", body.source, "} while (++", counter,
                                                " < ", limit.source, "); }\n")
                                         : text("for (uint ", counter, " = 0; ", counter, " < ", limit.source, "; ++",
                                                counter, ") {\n", body.source, "}\n");
    return {source, [=](Frame& frame) {
              uint32_t& i = frame.counters[depth];
              for (i = 0; (testsLast && i == 0) || i < limit.evaluate(frame); ++i) {
                const Flow flow = body.execute(frame);
                if (flow == Flow::Break) break;
                if (flow >= Flow::Return) return flow;
              }
              return Flow::Next;
            }};
  }

  /// Three cases, of which one is the default. Some fall through.
  Statement choice(Scope scope) {
    const Expression value = selector(scope, 4);
    const uint32_t defaultCase = random_.below(3);
    scope.canBreak = true;
    std::string source = text("switch (", value.source, ") {\n");
    std::vector<std::pair<Statement, bool>> cases;
    for (uint32_t i = 0; i < 3; ++i) {
      const auto& [body, breaks] = cases.emplace_back(block(scope, 1), !random_.oneIn(3));
      source +=
          text(i == defaultCase ? "default" : text("case ", i, 'u'), ":\n", body.source, breaks ? "break;\n" : "");
    }
    return {source + "}\n", [=](Frame& frame) {
              const uint32_t chosen = value.evaluate(frame);
              for (const auto& [body, breaks] : std::span(cases).subspan(chosen < 3 ? chosen : defaultCase)) {
                const Flow flow = body.execute(frame);
                if (flow > Flow::Break) return flow;
                if (flow == Flow::Break || breaks) break;
              }
              return Flow::Next;
            }};
  }

  Statement statement(Scope scope) {
    const uint32_t kind = random_.below(scope.depth < kMaxDepth - 1 ? 12 : 6);
    if (kind < 3) return assignment(scope);
    if (kind < 5) return jump(scope);
    if (kind == 5) return functions_.empty() || random_.oneIn(2) ? assignment(scope) : call(scope);
    ++scope.depth;
    if (kind < 8) return branch(scope);
    return kind < 11 ? loop(scope) : choice(scope);
  }

  Statement block(const Scope& scope, uint32_t length) {
    std::string source;
    std::vector<Statement> statements;
    for (uint32_t i = 0; i < length; ++i) source += statements.emplace_back(statement(scope)).source;
    return {source, [statements](Frame& frame) {
              for (const Statement& step : statements) {
                if (const Flow flow = step.execute(frame); flow != Flow::Next) return flow;
              }
              return Flow::Next;
            }};
  }

  Random& random_;
  bool canDiscard_;
  std::string source_;
  std::vector<std::function<Flow(Frame&)>> functions_;
};

class RandomProgramTest : public DriverTest {
 protected:
  using Results = std::vector<UVec4>;

  /// Every other program goes through an optimiser, which turns its variables into phis.
  void checkPrograms(uint32_t firstCase, uint32_t count, bool canDiscard, kit::Spirv (*compile)(const std::string&),
                     const char* entryPoint,
                     const std::function<Results(const kit::Spirv&, uint32_t seed)>& execute) const {
    for (uint32_t testCase = firstCase; testCase < firstCase + count; ++testCase) {
      Random random(testCase);
      const ProgramWriter program(random, canDiscard);
      const uint32_t seed = random.below(1000);
      Results expected(kInvocations);
      for (uint32_t id = 0; id < kInvocations; ++id) expected[id] = program.compute(id, seed);
      const kit::Spirv code = compile(program.source() + entryPoint);
      ASSERT_TRUE(sameElements(execute(testCase % 2 == 0 ? code : optimized(code), seed), expected))
          << "case " << testCase << ", seed " << seed << '\n'
          << program.source();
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
  checkPrograms(200, 6, false, computeShader, kMain, [&](const kit::Spirv& code, uint32_t seed) {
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
