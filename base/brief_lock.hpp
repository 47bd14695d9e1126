#pragma once

#include <mutex>

#include "base/cpu.hpp"

namespace weir {

/// Takes a mutex that nobody holds for more than microseconds. It spins first, because a sleep costs more than that.
inline std::unique_lock<std::mutex> lockBriefly(std::mutex& mutex) {
  constexpr int kTries = 200;
  constexpr int kPausesBetweenTries = 8;
  for (int attempt = 0; attempt < kTries; ++attempt) {
    if (mutex.try_lock()) return {mutex, std::adopt_lock};
    for (int pause = 0; pause < kPausesBetweenTries; ++pause) spinPause();
  }
  return std::unique_lock(mutex);
}

}  // namespace weir
