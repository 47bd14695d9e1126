#include "bench/compare.hpp"

#include <gtest/gtest.h>

namespace weir::bench {
namespace {

bool floatsAgree(const std::vector<float>& first, const std::vector<float>& second) {
  return compare(OutputKind::Floats, bytesOf(first), bytesOf(second)).agrees;
}

/// Compares 10,000 grey pixels with a copy in which the first `count` are brighter by `levels`.
bool agreesWithGrey(size_t count, uint8_t levels, OutputKind kind = OutputKind::Pixels) {
  const std::vector<uint8_t> grey(40'000, 100);
  std::vector<uint8_t> changed = grey;
  std::fill_n(changed.begin(), 4 * count, 100 + levels);
  return compare(kind, bytesOf(grey), bytesOf(changed)).agrees;
}

TEST(BenchComparison, FloatsMayDifferInRounding) { EXPECT_TRUE(floatsAgree({0, 1000}, {1e-5f, 1000.01f})); }

TEST(BenchComparison, OneWrongFloatDisagrees) {
  EXPECT_FALSE(floatsAgree({1, 2, 3}, {1, 2, 3.01f}));
  EXPECT_FALSE(floatsAgree({1, NAN}, {1, 2}));
  EXPECT_FALSE(floatsAgree({1, 2}, {1, INFINITY}));
}

TEST(BenchComparison, MissingOutputDisagrees) {
  EXPECT_FALSE(floatsAgree({1, 2}, {1, 2, 3}));
  EXPECT_FALSE(floatsAgree({}, {}));
}

TEST(BenchComparison, PicturesMayDifferSlightlyEverywhereOrMuchInFewPixels) {
  EXPECT_TRUE(agreesWithGrey(10'000, 1));
  EXPECT_TRUE(agreesWithGrey(10, 150));
  EXPECT_FALSE(agreesWithGrey(10'000, 2));
  EXPECT_FALSE(agreesWithGrey(30, 20));
}

TEST(BenchComparison, ScenesMayDifferInOnePixelOfAHundred) {
  EXPECT_TRUE(agreesWithGrey(100, 20, OutputKind::ScenePixels));
  EXPECT_FALSE(agreesWithGrey(101, 20, OutputKind::ScenePixels));
  EXPECT_FALSE(agreesWithGrey(10'000, 2, OutputKind::ScenePixels));
}

}  // namespace
}  // namespace weir::bench
