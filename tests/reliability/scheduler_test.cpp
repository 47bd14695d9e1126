// The scheduler by itself, under more callers and deeper nesting than a few draws give it.

#include "base/scheduler.hpp"

#include <atomic>
#include <latch>
#include <stdexcept>
#include <thread>

#include "tests/support/driver_test.hpp"

namespace weir::test {
namespace {

constexpr uint32_t kThreads = 5;

void runRandomLoop(Scheduler& scheduler, uint32_t seed, uint32_t depth) {
  const uint32_t count = seed % 13;
  // Plain variables, so that ThreadSanitizer also checks the hand-overs.
  Words visits(count);
  std::array<bool, kThreads> isBusy{};
  scheduler.parallelFor(count, [&](size_t index, uint32_t worker) {
    EXPECT_FALSE(std::exchange(isBusy.at(worker), true));
    ++visits[index];
    if (depth > 0 && index % 3 == 0) runRandomLoop(scheduler, seed / 13 + index, depth - 1);
    if ((seed + index) % 7 == 0) std::this_thread::yield();
    isBusy[worker] = false;
  });
  EXPECT_EQ(visits, Words(count, 1));
}

TEST(SchedulerTest, NestedLoopsOfSeveralCallersVisitEachIndexOnce) {
  Scheduler scheduler(kThreads);
  Random random;
  std::vector<std::jthread> callers;
  for (int caller = 0; caller < 3; ++caller) {
    Words seeds(200);
    std::ranges::generate(seeds, [&] { return random.below(1 << 30); });
    callers.emplace_back([&scheduler, seeds] {
      for (const uint32_t seed : seeds) runRandomLoop(scheduler, seed, 2);
    });
  }
}

TEST(SchedulerTest, SleepingThreadsAllWake) {
  Scheduler scheduler(kThreads);
  for (int round = 0; round < 100; ++round) {
    std::latch everyone(kThreads);
    Words visits(kThreads);
    scheduler.runWorkers(kThreads, [&](uint32_t worker) {
      everyone.arrive_and_wait();
      ++visits[worker];
    });
    ASSERT_EQ(visits, Words(kThreads, 1));
    // On both sides of the time for which they poll.
    std::this_thread::sleep_for(std::chrono::microseconds(5 * round));
  }
}

TEST(SchedulerTest, ACallerRunsTheWorkersThatNoThreadIsFreeFor) {
  Scheduler scheduler(kThreads);
  std::latch allBusy(kThreads - 1);
  std::latch released(1);
  Scheduler::Helpers busy(scheduler, [&](uint32_t worker) {
    if (worker != 0) allBusy.count_down();
    released.wait();
  });
  busy.start(kThreads);
  allBusy.wait();

  Words order;
  scheduler.runWorkers(kThreads, [&](uint32_t worker) { order.push_back(worker); });
  Scheduler::Helpers(scheduler, [&](uint32_t worker) { order.push_back(100 + worker); }).start(kThreads);
  released.count_down();
  busy.join();
  EXPECT_EQ(order, sequence(kThreads));
}

TEST(SchedulerTest, AnExceptionReachesTheCallerOnceAllWorkersHaveRun) {
  Scheduler scheduler(kThreads);
  for (uint32_t failing = 0; failing < kThreads; ++failing) {
    std::atomic<uint32_t> finished = 0;
    const auto body = [&](uint32_t worker) {
      if (worker == failing) throw std::range_error("expected");
      ++finished;
    };
    EXPECT_THROW(scheduler.runWorkers(kThreads, body), std::range_error);
    EXPECT_EQ(finished, kThreads - 1);
  }
}

}  // namespace
}  // namespace weir::test
