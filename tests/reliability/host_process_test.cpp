// What a host may do to its process: exit at any time, fork, and run short of threads. It is a program of its own,
// since it replaces pthread_create, and since its exit handlers must be older than every library that the driver
// brings.

#include <dlfcn.h>
#include <sched.h>
#include <sys/wait.h>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <future>
#include <thread>

#include "tests/support/process.hpp"
#include "tests/support/textured_draw.hpp"

namespace {

/// Stands in for RLIMIT_NPROC, which does not bind root and counts the user's other processes.
std::atomic<size_t> threadLimit = SIZE_MAX;

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" [[gnu::visibility("default")]] int pthread_create(pthread_t* thread, const pthread_attr_t* attributes,
                                                             void* (*start)(void*), void* argument) noexcept {
  static const auto real = reinterpret_cast<decltype(&pthread_create)>(dlsym(RTLD_NEXT, "pthread_create"));
  return weir::test::threadCount() < threadLimit ? real(thread, attributes, start, argument) : EAGAIN;
}

namespace weir::test {
namespace {

/// The WEIR_THREADS that the build's list of tests sets.
constexpr uint32_t kThreads = 8;
/// Only a fault makes a test wait this long.
constexpr std::chrono::seconds kPatience(20);

bool comesTrue(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + kPatience;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

/// Dispatches of a workgroup for each thread. Each counts its arrival, and then stays until it is released.
class HeldDispatches {
 public:
  explicit HeldDispatches(const kit::Device& owner, uint32_t count = 1)
      : owner_(owner),
        words_(owner, 2 * sizeof(uint32_t)),
        set_(owner, {kit::storageBuffer(words_)}),
        pipeline_(owner, {.shader = computeShader(R"(
                              layout(binding = 0) buffer Words { uint arrivals, isReleased; };
                              void main() { atomicAdd(arrivals, 1); while (atomicOr(isReleased, 0) == 0) {} })"),
                          .setLayouts = {set_.layout()}}),
        commands_(owner) {
    commands_.bind(pipeline_, {set_});
    for (uint32_t index = 0; index < count; ++index) vkCmdDispatch(commands_, kThreads, 1, 1);
    commands_.end();
  }
  ~HeldDispatches() {
    release();
    vkQueueWaitIdle(owner_.queue());
  }

  void submit() const {
    const VkSubmitInfo info{
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = commands_.pointer()};
    kit::check(vkQueueSubmit(owner_.queue(), 1, &info, VK_NULL_HANDLE), "vkQueueSubmit");
  }
  bool reachArrivals(uint32_t count) const {
    return comesTrue([&] { return word(0) >= count; });
  }
  void release() const { word(1) = 1; }

 private:
  std::atomic_ref<uint32_t> word(size_t index) const { return std::atomic_ref(words_.view<uint32_t>()[index]); }

  const kit::Device& owner_;
  kit::Buffer words_;
  kit::DescriptorSet set_;
  kit::Pipeline pipeline_;
  kit::Commands commands_;
};

bool usesEveryThread(const kit::Device& owner) {
  const HeldDispatches held(owner);
  held.submit();
  return held.reachArrivals(kThreads);
}

/// Each case runs in a new process, without the validation layer, which does not outlive its own static objects.
class ExitTest : public testing::Test {
 protected:
  static constexpr int kStatus = 42;

  ExitTest() { GTEST_FLAG_SET(death_test_style, "threadsafe"); }

  /// The step that `prepare` returns runs when a global's destructor would: after those of the driver's libraries.
  [[noreturn]] static void prepareAndExit(const std::function<std::function<bool()>()>& prepare) {
    static std::function<bool()> lastStep;
    std::atexit([] {
      if (!lastStep()) std::_Exit(EXIT_FAILURE);
    });
    lastStep = prepare();
    std::exit(kStatus);
  }
};

TEST_F(ExitTest, AnExitHandlerMayMakeTheFirstParallelSubmit) {
  const auto prepare = [] {
    const auto* held = new HeldDispatches(*new kit::Device);
    return [held] {
      held->submit();
      const bool isParallel = held->reachArrivals(kThreads);
      delete held;
      return isParallel;
    };
  };
  EXPECT_EXIT(prepareAndExit(prepare), testing::ExitedWithCode(kStatus), "^$");
}

TEST_F(ExitTest, AnExitHandlerMayDestroyADevice) {
  const auto prepare = [] {
    const auto* owner = new kit::Device;
    return [owner, isRight = TexturedDraw().isRightOn(*owner)] {
      delete owner;
      return isRight;
    };
  };
  EXPECT_EXIT(prepareAndExit(prepare), testing::ExitedWithCode(kStatus), "^$");
}

TEST_F(ExitTest, DispatchesGoOnWhileTheProcessExits) {
  constexpr uint32_t kDispatches = 20000;
  const auto prepare = [] {
    const auto* held = new HeldDispatches(*new kit::Device, kDispatches);
    held->submit();
    return [held] {
      held->release();
      return held->reachArrivals(kThreads * kDispatches / 2);
    };
  };
  EXPECT_EXIT(prepareAndExit(prepare), testing::ExitedWithCode(kStatus), "^$");
}

using ThreadsTest = DriverTest;

TEST_F(ThreadsTest, EveryDeviceMayHaveMoreThreadsThanCpus) {
  EXPECT_TRUE(usesEveryThread(kit::Device(validatedOptions())));
  EXPECT_TRUE(usesEveryThread(device));
}

TEST_F(ThreadsTest, ANewDeviceHasEveryThreadAfterAFork) {
  const kit::Device inParent;
  ASSERT_TRUE(usesEveryThread(inParent));
  const pid_t child = fork();
  if (child == 0) std::_Exit(usesEveryThread(kit::Device()) ? EXIT_SUCCESS : EXIT_FAILURE);
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}

TEST_F(ThreadsTest, CreatingAPipelineDoesNotWaitForAQueue) {
  const kit::GraphicsState state = fillWithPushedWordState();
  const HeldDispatches held(device);
  held.submit();
  ASSERT_TRUE(held.reachArrivals(kThreads));
  const auto creation = std::async(std::launch::async, [&] { const kit::Pipeline pipeline(device, state); });
  EXPECT_EQ(creation.wait_for(kPatience), std::future_status::ready);
  held.release();
}

TEST_F(ThreadsTest, WorkersAreNotPinnedWithTheThreadThatFirstNeedsThem) {
  cpu_set_t usual;
  ASSERT_EQ(sched_getaffinity(0, sizeof usual, &usual), 0);
  if (CPU_COUNT(&usual) < 2) GTEST_SKIP() << "It needs two CPUs";
  const kit::Device owner(validatedOptions());
  std::jthread([&owner] {
    cpu_set_t one{};
    CPU_SET(sched_getcpu(), &one);
    sched_setaffinity(0, sizeof one, &one);
    EXPECT_TRUE(usesEveryThread(owner));
  }).join();
  uint32_t workers = 0;
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
    std::string name;
    cpu_set_t mask;
    if (!(std::ifstream(task.path() / "comm") >> name) || name != "weir-worker") continue;
    ++workers;
    ASSERT_EQ(sched_getaffinity(std::stoi(task.path().filename()), sizeof mask, &mask), 0);
    EXPECT_TRUE(CPU_EQUAL(&mask, &usual));
  }
  EXPECT_GE(workers, kThreads - 1);
}

/// Without the validation layer, which cannot do without threads of its own.
class ThreadLimitTest : public testing::Test {
 protected:
  ~ThreadLimitTest() override { threadLimit = SIZE_MAX; }
};

TEST_F(ThreadLimitTest, WorkGoesOnWithAnyNumberOfThreads) {
  const TexturedDraw draw;
  const size_t threadsBefore = threadCount();
  for (size_t granted = 0; granted <= kThreads; ++granted) {
    ASSERT_TRUE(comesTrue([&] { return threadCount() == threadsBefore; }));
    threadLimit = threadsBefore + granted;
    EXPECT_TRUE(draw.isRightOn(kit::Device())) << "with " << granted << " more threads";
  }
}

TEST_F(ThreadLimitTest, TheHostIsLeftAThread) {
  threadLimit = threadCount() + kThreads - 2;
  const kit::Device owner;
  EXPECT_TRUE(TexturedDraw().isRightOn(owner));
  EXPECT_TRUE(comesTrue([] { return threadCount() < threadLimit; }));
}

TEST_F(ThreadLimitTest, AQueueWithoutAThreadRefusesOnlyAWaitBeforeItsSignal) {
  const kit::Device owner;
  threadLimit = 0;
  const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr,
                                       VK_SEMAPHORE_TYPE_TIMELINE};
  const auto timeline =
      kit::create(owner, vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type});
  const VkSemaphoreSubmitInfo one{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, timeline, 1,
                                  VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
  const std::array<VkSubmitInfo2, 2> signalThenWait{
      {{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2, .signalSemaphoreInfoCount = 1, .pSignalSemaphoreInfos = &one},
       {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2, .waitSemaphoreInfoCount = 1, .pWaitSemaphoreInfos = &one}}};
  EXPECT_EQ(vkQueueSubmit2(owner.queue(), 1, &signalThenWait[1], VK_NULL_HANDLE), VK_ERROR_OUT_OF_HOST_MEMORY);
  EXPECT_EQ(vkQueueSubmit2(owner.queue(), 2, signalThenWait.data(), VK_NULL_HANDLE), VK_SUCCESS);
  EXPECT_EQ(vkQueueWaitIdle(owner.queue()), VK_SUCCESS);
}

}  // namespace
}  // namespace weir::test
