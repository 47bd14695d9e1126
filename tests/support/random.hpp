#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <initializer_list>
#include <vector>

namespace weir::test {

/// SplitMix64: unlike the standard distributions, it gives the same cases with every library.
/// Run with --gtest_random_seed=N for other cases.
class Random {
 public:
  explicit Random(uint32_t testCase = 0)
      : state_(static_cast<uint64_t>(GTEST_FLAG_GET(random_seed)) << 32 | testCase) {}

  uint32_t word() {
    uint64_t bits = state_ += 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return static_cast<uint32_t>((bits ^ bits >> 31) >> 32);
  }

  uint32_t below(size_t limit) { return word() % limit; }
  /// Both ends are included.
  int between(int low, int high) { return low + static_cast<int>(below(high - low + 1)); }
  bool oneIn(uint32_t odds) { return below(odds) == 0; }
  float real(float low, float high) { return low + (high - low) * static_cast<float>(word() >> 8) * 0x1p-24F; }

  template <typename T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }

  std::vector<uint32_t> words(size_t count) {
    std::vector<uint32_t> result(count);
    for (uint32_t& value : result) value = word();
    return result;
  }

 private:
  uint64_t state_;
};

}  // namespace weir::test
