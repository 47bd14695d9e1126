// Several threads create pipelines, record and submit, on two devices at once.
#include <atomic>
#include <chrono>
#include <cstdio>
#include <mutex>
#include <thread>

#include "tests/support/driver_test.hpp"
#include "tests/support/process.hpp"

namespace weir::test {
namespace {

class SoakTest : public DriverTest {
 protected:
  /// Each thread does that many rounds, each with a pipeline that no other round has.
  void runRounds(uint32_t rounds) {
    std::vector<std::jthread> threads;
    threads.reserve(kThreads);
    for (uint32_t thread = 0; thread < kThreads; ++thread) {
      threads.emplace_back([this, rounds, thread] {
        for (uint32_t round = 0; round < rounds; ++round) captureMultiples(queues_[thread % queues_.size()], ++factor_);
      });
    }
  }

  uint32_t pipelinesMade() const { return factor_; }

 private:
  static constexpr uint32_t kThreads = 4;
  static constexpr uint32_t kVertices = 40'000;

  struct SharedQueue {
    kit::Device owner;
    std::mutex turn;
  };

  static void captureMultiples(SharedQueue& queue, uint32_t factor) {
    const kit::Pipeline pipeline(queue.owner, captureState(text(R"(
        layout(location = 0, xfb_offset = 0) out uint value;
        void main() { gl_PointSize = 1; value = gl_VertexIndex * )",
                                                                factor, "u; }")));
    // Some pipelines work hard enough to be optimised in the background, and are destroyed meanwhile.
    const uint32_t instances = factor % 8 == 0 ? 8 : 1;
    const kit::Buffer output(queue.owner, kVertices * sizeof(uint32_t));
    kit::Commands commands(queue.owner);
    commands.beginRendering();
    commands.bind(pipeline);
    commands.bindCaptureBuffer(0, output);
    commands.beginCapture();
    commands.draw(kVertices, instances);
    commands.endCapture();
    commands.endRendering();
    {
      const std::lock_guard lock(queue.turn);
      commands.submitAndWait();
    }
    Words expected = sequence(kVertices);
    for (uint32_t& value : expected) value *= factor;
    EXPECT_TRUE(sameElements(output.read<uint32_t>(), expected));
  }

  std::array<SharedQueue, 2> queues_;
  std::atomic<uint32_t> factor_ = 0;
};

TEST_F(SoakTest, ThreadsOnTwoDevicesGetTheirOwnResults) { runRounds(20); }

TEST_F(SoakTest, CachedCodeDoesNotKeepItsShader) {
  constexpr size_t kPadding = 200'000;
  const kit::Device unvalidated;
  const auto makePipeline = [&](uint32_t width) {
    return kit::Pipeline(unvalidated, kit::ComputeState{assemble(text(R"(
        OpCapability Shader
        OpMemoryModel Logical GLSL450
        OpEntryPoint GLCompute %main "main"
        OpExecutionMode %main LocalSize )",
                                                                      width, " 1 1 %padding = OpString \"",
                                                                      std::string(kPadding, 'x'), R"("
        %void = OpTypeVoid
        %signature = OpTypeFunction %void
        %main = OpFunction %void None %signature
        %entry = OpLabel
        OpReturn
        OpFunctionEnd)"))});
  };
  makePipeline(1);
  const size_t before = heapBytes();
  for (uint32_t width = 2; width < 22; ++width) makePipeline(width);
  EXPECT_LT(heapBytes(), before + 5 * kPadding);
}

TEST_F(SoakTest, DISABLED_TenMinutesLeaveMemoryFlat) {
  using namespace std::chrono_literals;
  const auto start = std::chrono::steady_clock::now();
  const auto runUntil = [&](std::chrono::seconds elapsed) {
    while (std::chrono::steady_clock::now() - start < elapsed && !HasFailure()) runRounds(50);
    std::puts(text(elapsed.count(), " s: ", pipelinesMade(), " pipelines, ", residentKilobytes(), " kB").c_str());
    std::fflush(stdout);
    return residentKilobytes();
  };
  const size_t settled = runUntil(2min);
  for (const auto elapsed : {4min, 6min, 8min, 10min}) EXPECT_LT(runUntil(elapsed), settled + 8192);
}

}  // namespace
}  // namespace weir::test
