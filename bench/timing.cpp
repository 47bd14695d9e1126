#include "bench/timing.hpp"

#include <algorithm>
#include <vector>

namespace weir::bench {
namespace {

/// Runs `work` until the time is up, and returns the time of each run.
std::vector<double> repeat(const std::function<void()>& work, double milliseconds) {
  std::vector<double> times;
  for (const Stopwatch all; times.empty() || all.milliseconds() < milliseconds;) {
    const Stopwatch one;
    work();
    times.push_back(one.milliseconds());
  }
  return times;
}

}  // namespace

double warmMilliseconds(const std::function<void()>& work) {
  // The first run may be all compiling, so the warm-up's clock starts after it.
  work();
  repeat(work, 600);
  std::vector<double> times = repeat(work, 400);
  std::ranges::sort(times);
  return (times[(times.size() - 1) / 2] + times[times.size() / 2]) / 2;
}

double warmMilliseconds(kit::Commands& commands) {
  commands.end();
  return warmMilliseconds([&commands] { commands.submitAndWait(); });
}

}  // namespace weir::bench
