#include "tests/shader/random_program.hpp"

#include <memory>

namespace weir::test {
namespace {

constexpr int kMaxDepth = 4;
/// Too long to be split into components.
constexpr uint32_t kLargeLength = 150;

enum class Flow { Next, Break, Continue, Return, Discard };

/// One function call's variables.
struct Frame {
  /// `u` starts out the same in every invocation, so that uniform and divergent branches mix.
  UVec4 v{};
  uint32_t u = 0;
  std::array<uint32_t, 5> table{};
  std::array<uint32_t, kLargeLength> large{};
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

/// Writes functions `uint fN(inout uvec4 v, uint u, Large large)`, each of which may call the earlier ones.
class ProgramWriter {
 public:
  ProgramWriter(Random& random, const ProgramOptions& options) : random_(random), options_(options) {
    source_ = text("#extension GL_EXT_control_flow_attributes : require\n#define Large uint[", kLargeLength, "]\n", R"(
        float real(uint bits) { return float(int(bits % 2001u) - 1000) * 0.013; }
        uint bitsOf(float number) { return isnan(number) ? 1u : floatBitsToUint(number); }
        )");
    for (int i = 0; i < 3; ++i) {
      Statement body = block({.depth = i == 2 ? 0 : 2}, 4);
      if (i == 2 && options.callsOften) body = withManyCalls(body);
      source_ +=
          text("uint f", i, "(inout uvec4 v, uint u, Large large) {\nuint table[5] = uint[](0, 0, 0, 0, 0);\n",
               body.source, "return u + table[0] + 3 * table[1] + 5 * table[2] + 7 * table[3] + 9 * table[4];\n}\n");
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
          Large large;
          for (uint k = 0; k < large.length(); ++k) large[k] = id ^ k;
          uint result = f2(v, seed, large);
          return v + result;
        })";
  }

  const std::string& source() const { return source_; }

  UVec4 compute(uint32_t id, uint32_t seed) const {
    Frame frame{.v = {id, id * 2654435761U >> 9, id / 8, seed}, .u = seed};
    for (uint32_t k = 0; k < kLargeLength; ++k) frame.large[k] = id ^ k;
    if (functions_.back()(frame) == Flow::Discard) return {};
    for (uint32_t& value : frame.v) value += frame.result;
    return frame.v;
  }

 private:
  Expression leaf(const Scope& scope, bool uniform) {
    const uint32_t index = random_.below(4);
    const uint32_t constant = random_.below(50);
    const uint32_t kind = random_.below(uniform ? 3 : 8);
    if (kind == 0) return {text(constant, 'u'), [=](const Frame&) { return constant; }};
    if (kind == 1 && !scope.loops.empty()) {
      const int loop = scope.loops[random_.below(scope.loops.size())];
      return {text('i', loop), [=](const Frame& frame) { return frame.counters[loop]; }};
    }
    if (kind <= 2) return {"u", [](const Frame& frame) { return frame.u; }};
    if (kind == 3)
      return {text("table[v[", index, "] % 5]"), [=](const Frame& frame) { return frame.table[frame.v[index] % 5]; }};
    if (kind == 4) {
      return {text("large[v[", index, "] % ", kLargeLength, ']'),
              [=](const Frame& frame) { return frame.large[frame.v[index] % kLargeLength]; }};
    }
    return {text("v[", index, ']'), [=](const Frame& frame) { return frame.v[index]; }};
  }

  Expression expression(const Scope& scope, bool uniform, int depth = 2) {
    if (depth == 0 || random_.oneIn(4)) return leaf(scope, uniform);
    if (options_.usesFloats && random_.oneIn(2)) return floatExpression(scope, uniform, depth - 1);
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

  /// The model does not cover these.
  Expression floatExpression(const Scope& scope, bool uniform, int depth) {
    std::string source =
        random_.pick<std::string>({"A * B + A",
                                   "A - B * B",
                                   "A / B",
                                   "sqrt(abs(A)) * B",
                                   "sin(A) + cos(B)",
                                   "exp2(A) * log(abs(B))",
                                   "pow(abs(A), B)",
                                   "atan(A, B)",
                                   "min(A, B) * max(A, 0.5)",
                                   "floor(A) + ceil(B) * roundEven(A * B)",
                                   "fract(A) * trunc(B)",
                                   "mod(A, B)",
                                   "smoothstep(-3.0, A, B)",
                                   "float(int(A * B * 1e8)) + float(uint(A * 1e9))",
                                   "float(double(A) / 3.0lf + double(B))",
                                   "unpackHalf2x16(packHalf2x16(vec2(A * 1e-5, B * 1e4))).x",
                                   "unpackSnorm4x8(packUnorm4x8(vec4(A, B, A, B) / 13)).y",
                                   "length(vec2(A, B))",
                                   "ldexp(A, int(B * 12))",
                                   "float(bitCount(bitsOf(A)) + findMSB(bitfieldReverse(bitsOf(B))))"});
    for (const char name : {'A', 'B'}) {
      const std::string operand = text("real(", expression(scope, uniform, depth).source, ')');
      for (size_t place = source.find(name); place != std::string::npos; place = source.find(name, place + 1)) {
        if (std::isalnum(source[place + 1]) != 0 || (place > 0 && std::isalnum(source[place - 1]) != 0)) continue;
        source.replace(place, 1, operand);
        place += operand.size() - 1;
      }
    }
    return {text("bitsOf(", source, ')'), nullptr};
  }

  /// A value below `limit`.
  Expression selector(const Scope& scope, uint32_t limit) {
    const Expression value = expression(scope, random_.oneIn(3), 1);
    return {text(value.source, " % ", limit, 'u'), [=](const Frame& frame) { return value.evaluate(frame) % limit; }};
  }

  Statement largeAssignment(const Scope& scope) {
    const Expression index = selector(scope, kLargeLength);
    const Expression value = expression(scope, false);
    return {text("large[", index.source, "] = ", value.source, ";\n"), [=](Frame& frame) {
              const uint32_t stored = value.evaluate(frame);
              frame.large[index.evaluate(frame)] = stored;
              return Flow::Next;
            }};
  }

  Statement assignment(const Scope& scope) {
    if (random_.oneIn(6)) return largeAssignment(scope);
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
    return {text("{ uint result = f", index, "(v, ", argument.source, ", large); v.x ^= result; }\n"),
            [argument, function = functions_[index]](Frame& frame) {
              Frame callee{.v = frame.v, .u = argument.evaluate(frame), .large = frame.large};
              if (function(callee) == Flow::Discard) return Flow::Discard;
              frame.v = callee.v;
              frame.v[0] ^= callee.result;
              return Flow::Next;
            }};
  }

  /// Enough of them that the functions are not inlined.
  Statement withManyCalls(const Statement& rest) {
    constexpr size_t kCalls = 60;
    std::vector<Statement> statements;
    while (statements.size() < kCalls) statements.push_back(call({}));
    statements.insert(statements.begin() + 2, rest);
    return sequence(statements);
  }

  /// A conditional break, continue, return or discard.
  Statement jump(const Scope& scope) {
    Flow flow = options_.canDiscard && random_.oneIn(2) ? Flow::Discard : Flow::Return;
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
    const uint32_t trips = random_.below(5);
    const Expression limit =
        random_.oneIn(2) ? selector(scope, 5) : Expression{text(trips, 'u'), [=](const Frame&) { return trips; }};
    const char* hint = random_.pick({"", "", "[[unroll]] ", "[[dont_unroll]] "});
    const bool testsLast = random_.oneIn(3);
    scope.loops.push_back(depth);
    scope.canBreak = true;
    const Statement body = block(scope, 3);
    const std::string counter = text('i', depth);
    const std::string source = testsLast ? text("{ uint ", counter, " = 0; ", hint, "do {\n", body.source,
                                                "} while (++", counter, " < ", limit.source, "); }\n")
                                         : text(hint, "for (uint ", counter, " = 0; ", counter, " < ", limit.source,
                                                "; ++", counter, ") {\n", body.source, "}\n");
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
    std::vector<Statement> statements;
    while (statements.size() < length) statements.push_back(statement(scope));
    return sequence(statements);
  }

  static Statement sequence(const std::vector<Statement>& statements) {
    std::string source;
    for (const Statement& step : statements) source += step.source;
    return {source, [statements](Frame& frame) {
              for (const Statement& step : statements) {
                if (const Flow flow = step.execute(frame); flow != Flow::Next) return flow;
              }
              return Flow::Next;
            }};
  }

  Random& random_;
  ProgramOptions options_;
  std::string source_;
  std::vector<std::function<Flow(Frame&)>> functions_;
};

}  // namespace

RandomProgram randomProgram(Random& random, const ProgramOptions& options) {
  const auto writer = std::make_shared<const ProgramWriter>(random, options);
  return {writer->source(), [writer](uint32_t id, uint32_t seed) { return writer->compute(id, seed); }};
}

}  // namespace weir::test
