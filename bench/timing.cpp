#include "bench/timing.hpp"

#include <algorithm>
#include <vector>

namespace weir::bench {
namespace {

/// Runs `work` until both minimums are met, and returns the time of each run.
std::vector<double> repeat(const std::function<void()>& work, size_t minRuns, double minMilliseconds) {
  std::vector<double> times;
  for (const Stopwatch all; times.size() < minRuns || all.milliseconds() < minMilliseconds;) {
    const Stopwatch one;
    work();
    times.push_back(one.milliseconds());
  }
  return times;
}

}  // namespace

double warmMilliseconds(const std::function<void()>& work) {
  repeat(work, 3, 700);
  std::vector<double> times = repeat(work, 5, 500);
  std::ranges::sort(times);
  return (times[(times.size() - 1) / 2] + times[times.size() / 2]) / 2;
}

double warmMilliseconds(kit::Commands& commands) {
  commands.end();
  return warmMilliseconds([&commands] { commands.submitAndWait(); });
}

}  // namespace weir::bench
