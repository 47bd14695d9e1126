// Valid shaders of the shapes that make compilers take quadratic time, or refuse them.
#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr uint32_t kInvocations = 32;

class LargeShaderTest : public DriverTest {
 protected:
  /// `body` leaves each invocation's result in `s`, which starts as `id`.
  void check(const std::string& declarations, const std::string& body,
             const std::function<uint32_t(uint32_t id)>& model) const {
    const kit::Buffer results(device, kInvocations * sizeof(uint32_t));
    dispatch(text(R"(
        layout(local_size_x = 32) in;
        layout(binding = 0) buffer Out { uint results[]; };
        #define id gl_GlobalInvocationID.x
        )",
                  declarations, "\nvoid main() { uint s = id;\n", body, "\nresults[id] = s; }"),
             {kit::storageBuffer(results)});
    Words expected(kInvocations);
    std::ranges::transform(sequence(kInvocations), expected.begin(), model);
    EXPECT_TRUE(sameElements(results.read<uint32_t>(), expected));
  }
};

std::string repeated(uint32_t count, const std::function<std::string(uint32_t)>& piece) {
  std::string source;
  for (uint32_t index = 0; index < count; ++index) source += piece(index);
  return source;
}

TEST_F(LargeShaderTest, AValuePassesThroughManyVariablesOfALoop) {
  constexpr uint32_t kLength = 300;
  check("",
        repeated(kLength + 1, [](uint32_t i) { return text("uint w", i, " = 0;"); }) +
            "for (uint i = 0; i < 310 + id; ++i) {" +
            repeated(kLength, [](uint32_t i) { return text('w', i, " = w", i + 1, ';'); }) +
            text('w', kLength, " = id * i; s += w0; }"),
        [](uint32_t id) {
          uint32_t sum = id;
          for (uint32_t i = kLength; i < 310 + id; ++i) sum += id * (i - kLength);
          return sum;
        });
}

TEST_F(LargeShaderTest, ATableIsReadWhereItIsAndPassedByValue) {
  constexpr uint32_t kLength = 5000;
  const auto entry = [](uint32_t i) { return i * 2654435761U >> 7; };
  check(text("const uint table[] = {", repeated(kLength, [&](uint32_t i) { return text(entry(i), "u,"); }), R"(};
            uint pick(uint values[5000], uint at) { return values[at % 5000]; }
            uint change(uint values[5000], uint at) { values[at] = 0; return values[at] + values[at + 1]; })"),
        "for (uint i = 0; i < 9; ++i) s += table[s % 5000]; s += pick(table, s); s += change(table, id) + table[id];",
        [&](uint32_t id) {
          uint32_t sum = id;
          for (uint32_t i = 0; i < 10; ++i) sum += entry(sum % kLength);
          return sum + entry(id + 1) + entry(id);
        });
}

TEST_F(LargeShaderTest, ArraysAreCopiedManyTimes) {
  constexpr uint32_t kCopies = 40;
  check(
      "struct Big { uvec2 pair; uint words[600]; }; Big bumped(Big big) { ++big.words[id]; big.pair.y += 2; return "
      "big; }",
      "Big a, b; a.pair = uvec2(id); for (uint i = 0; i < 600; ++i) a.words[i] = i;" +
          repeated(kCopies, [](uint32_t) { return "b = bumped(a); a = (id & 1) != 0 ? b : a;"; }) +
          "s = a.words[id] + 3 * b.words[id] + a.words[599] + a.pair.y;",
      [](uint32_t id) {
        const uint32_t bumps = id % 2 * kCopies;
        return id + bumps + 3 * (id + std::max(bumps, 1U)) + 599 + id + 2 * bumps;
      });
}

TEST_F(LargeShaderTest, BuffersAndWorkgroupMemoryAreLoadedWhole) {
  constexpr uint32_t kLength = 1000;
  const kit::Buffer buffer(device, sequence(3 * kLength));
  dispatch(R"(
      layout(local_size_x = 16) in;
      layout(binding = 0) buffer Data { uint from[1000], to[1000], sums[1000]; };
      shared uint common_[1000];
      void main() {
        uint i = gl_LocalInvocationIndex;
        if (i == 3) common_ = from;
        barrier();
        uint own[1000] = common_;
        own[i] += 5;
        sums[i] = own[i] + own[i + 1];
        if (i == 7) to = own;
      })",
           {kit::storageBuffer(buffer)});
  Words expected = sequence(3 * kLength);
  std::copy_n(expected.begin(), kLength, expected.begin() + kLength);
  expected[kLength + 7] += 5;
  for (uint32_t i = 0; i < 16; ++i) expected[2 * kLength + i] = 2 * i + 6;
  EXPECT_TRUE(sameElements(buffer.read<uint32_t>(), expected));
}

TEST_F(LargeShaderTest, ALargeFunctionIsCalledManyTimes) {
  constexpr uint32_t kSteps = 200;
  constexpr uint32_t kCalls = 300;
  check("uint count = 0; uint large(uint x, out uint low) {" +
            repeated(kSteps, [](uint32_t i) { return text("x = x * 5 + ", i, "u ^ x >> 11;"); }) +
            "low = x & 7; if (low == 0) return id; ++count; return x; }",
        "uint low;" +
            repeated(kCalls,
                     [](uint32_t i) { return text("if (id != ", i % 40, "u) { s = large(s, low); s += low; }"); }) +
            "s += count;",
        [](uint32_t id) {
          uint32_t sum = id;
          uint32_t count = 0;
          for (uint32_t call = 0; call < kCalls; ++call) {
            if (id == call % 40) continue;
            for (uint32_t i = 0; i < kSteps; ++i) sum = (sum * 5 + i) ^ sum >> 11;
            count += (sum & 7) != 0 ? 1 : 0;
            sum = (sum & 7) != 0 ? sum + (sum & 7) : id;
          }
          return sum + count;
        });
}

TEST_F(LargeShaderTest, ALargeFunctionReachesBuffersAndWorkgroupMemory) {
  constexpr uint32_t kSteps = 100;
  constexpr uint32_t kCalls = 40;
  check("shared uint kept[32]; void large() { uint x = results[id];" +
            repeated(kSteps, [](uint32_t i) { return text("x = x * 5 + ", i, "u;"); }) +
            "results[id] = x + kept[id]; kept[id] = x; }",
        "results[id] = s; kept[id] = 0;" + repeated(kCalls, [](uint32_t) { return "large();"; }) + "s = results[id];",
        [](uint32_t id) {
          uint32_t result = id;
          uint32_t kept = 0;
          for (uint32_t call = 0; call < kCalls; ++call) {
            for (uint32_t i = 0; i < kSteps; ++i) result = result * 5 + i;
            result += std::exchange(kept, result);
          }
          return result;
        });
}

TEST_F(LargeShaderTest, ALargeFunctionWaitsAtBarriers) {
  constexpr uint32_t kSteps = 100;
  constexpr uint32_t kCalls = 41;
  constexpr uint32_t kPartner = 17;  // In another subgroup.
  const std::string steps = repeated(kSteps, [](uint32_t i) { return text("x = x * 3 + ", i, "u;"); });
  check(text("shared uint post[32]; uint swapped(uint x) {", steps,
             "barrier(); post[id] = x; barrier(); return post[id ^ ", kPartner, "]; }"),
        repeated(kCalls, [](uint32_t) { return "s = swapped(s);"; }), [](uint32_t id) {
          uint32_t word = id ^ kPartner;
          for (uint32_t i = 0; i < kSteps * kCalls; ++i) word = word * 3 + i % kSteps;
          return word;
        });
}

TEST_F(LargeShaderTest, ASwitchHasManyCasesAndAFunctionManyReturns) {
  constexpr uint32_t kCases = 400;
  check("uint search(uint x) {" +
            repeated(kCases, [](uint32_t i) { return text("if (x == ", i, "u) return ", i * i, "u;"); }) +
            "return 1; }",
        "for (uint i = 0; i < 20; ++i) switch (s % 800) {" +
            repeated(kCases,
                     [](uint32_t i) { return text("case ", 2 * i, "u: s += id > 9 ? s * ", i, "u : i; break;"); }) +
            "default: s = s * 3 + 1; } s += search(s % 450);",
        [](uint32_t id) {
          uint32_t sum = id;
          for (uint32_t i = 0; i < 20; ++i)
            sum = sum % 2 != 0 ? sum * 3 + 1 : sum + (id > 9 ? sum * (sum % 800 / 2) : i);
          const uint32_t key = sum % 450;
          return sum + (key < kCases ? key * key : 1);
        });
}

/// Each workgroup waits for the one before it. A load that was hoisted out of that loop would never see the store.
TEST_F(LargeShaderTest, VolatileAndCoherentLoadsAreRepeated) {
  constexpr uint32_t kGroups = 2000;
  for (const char* qualifier : {"volatile", "coherent"}) {
    const kit::Buffer buffer(device, Words(kGroups + 1));
    dispatch(text("layout(binding = 0) ", qualifier, R"( buffer Data { uint ticket, sums[]; };
        void main() {
          uint own = atomicAdd(ticket, 1), before = 0;
          while (own > 0 && before == 0) before = sums[own - 1];
          sums[own] = before + 1;
        })"),
             {kit::storageBuffer(buffer)}, {kGroups, 1, 1});
    Words expected = sequence(kGroups + 1);
    expected[0] = kGroups;
    EXPECT_TRUE(sameElements(buffer.read<uint32_t>(), expected)) << qualifier;
  }
}

}  // namespace
}  // namespace weir::test
