#pragma once

#include <chrono>
#include <functional>

#include "kit/commands.hpp"

namespace weir::bench {

class Stopwatch {
 public:
  double milliseconds() const { return std::chrono::duration<double, std::milli>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// The median time of `work`, after a warm-up long enough for a driver to finish compiling in the background.
double warmMilliseconds(const std::function<void()>& work);

/// The same, from submit to idle.
double warmMilliseconds(kit::Commands& commands);

}  // namespace weir::bench
