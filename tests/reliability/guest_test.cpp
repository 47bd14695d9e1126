// Weir leaves its host's process as it found it.
#include <dlfcn.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <xmmintrin.h>

#include <csignal>

#include "base/sanitizers.hpp"
#include "tests/support/driver_test.hpp"
#include "tests/support/process.hpp"

namespace weir::test {
namespace {

using GuestTest = DriverTest;

/// A draw that is large enough for every thread, with arithmetic that depends on the rounding mode and on denormals.
Words drawOn(const kit::Device& owner) {
  static const kit::GraphicsState state = fullScreenState(R"(
      layout(location = 0) out float color;
      void main() { color = gl_FragCoord.x / 3 * 1e-41 / gl_FragCoord.y + floor(gl_FragCoord.x / 2) / 7; })",
                                                          VK_FORMAT_R32_SFLOAT);
  const kit::Image target(owner, {.format = VK_FORMAT_R32_SFLOAT, .width = 192, .height = 128});
  const kit::Pipeline pipeline(owner, state);
  kit::run(owner, [&](kit::Commands& commands) {
    commands.beginRendering({.colors = {&target}});
    commands.bind(pipeline);
    commands.draw(3);
    commands.endRendering();
  });
  return target.read<uint32_t>();
}

Words drawOnANewDevice() { return drawOn(kit::Device()); }

TEST_F(GuestTest, TheHostsFloatingPointStateNeitherMattersNorChanges) {
  const Words expected = drawOn(device);
  const uint32_t usual = _mm_getcsr();
  constexpr uint32_t kDenormalsAreZero = 0x40;
  constexpr uint32_t kOdd = _MM_MASK_MASK | _MM_ROUND_UP | _MM_FLUSH_ZERO_ON | kDenormalsAreZero;
  _mm_setcsr(kOdd);
  const Words pixels = drawOnANewDevice();
  const uint32_t after = _mm_getcsr() & ~_MM_EXCEPT_MASK;
  _mm_setcsr(usual);
  EXPECT_EQ(after, kOdd);
  EXPECT_TRUE(sameElements(pixels, expected));
}

std::vector<sighandler_t> signalHandlers() {
  std::vector<sighandler_t> handlers;
  for (int signal = 1; signal < SIGRTMIN - 2; ++signal) {
    struct sigaction action{};
    sigaction(signal, nullptr, &action);
    handlers.push_back(action.sa_handler);
  }
  return handlers;
}

/// From before the driver is loaded. A sanitizer has some of its own.
const std::vector<sighandler_t> kFirstHandlers = signalHandlers();

TEST_F(GuestTest, NoSignalHandlerIsInstalled) {
  drawOnANewDevice();
  EXPECT_TRUE(signalHandlers() == kFirstHandlers);
}

TEST_F(GuestTest, WorksBesideAnotherLlvm) {
  const Words expected = drawOn(device);
  // Mesa's, which the tests' OpenGL packages bring.
  void* other = dlopen("libLLVM-15.so.1", RTLD_NOW | RTLD_GLOBAL);
  ASSERT_NE(other, nullptr) << dlerror();
  void* context = reinterpret_cast<void* (*)()>(dlsym(other, "LLVMContextCreate"))();
  reinterpret_cast<void (*)()>(dlsym(other, "LLVMInitializeX86TargetInfo"))();
  EXPECT_TRUE(sameElements(drawOnANewDevice(), expected));
  reinterpret_cast<void (*)(void*)>(dlsym(other, "LLVMContextDispose"))(context);
}

TEST_F(GuestTest, WorksInsideTheHostsOwnTbbTasks) {
  const Words expected = drawOn(device);
  for (const size_t limit : {1, 4}) {
    const tbb::global_control parallelism(tbb::global_control::max_allowed_parallelism, limit);
    std::atomic<int> right = 0;
    tsan::release(&right);
    tbb::parallel_for(0, 3, [&](int) {
      tsan::acquire(&right);
      right += drawOnANewDevice() == expected ? 1 : 0;
      tsan::release(&right);
    });
    tsan::acquire(&right);
    EXPECT_EQ(right, 3);
  }
}

/// --gtest_repeat does not help here, so the long form is a case of its own.
void expectFlatCycles(int cycles) {
  for (int cycle = 0; cycle < 10; ++cycle) drawOnANewDevice();
  const size_t threads = threadCount();
  const size_t memory = residentKilobytes();
  for (int cycle = 0; cycle < cycles; ++cycle) drawOnANewDevice();
  std::puts(text(threads, " threads and ", memory, " kB, then ", threadCount(), " and ", residentKilobytes()).c_str());
  EXPECT_LE(threadCount(), threads + 1);
  EXPECT_LT(residentKilobytes(), memory + 8192);
}

TEST_F(GuestTest, CyclesOfLoadDrawAndUnloadLeaveNothingBehind) { expectFlatCycles(30); }
TEST_F(GuestTest, DISABLED_AThousandCyclesLeaveNothingBehind) { expectFlatCycles(1000); }

}  // namespace
}  // namespace weir::test
