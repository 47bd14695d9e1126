// Every lane-wise operation, on every type that it takes: the interpreter, LLVM and the constant folder agree.
#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <random>

#include "base/assert.hpp"
#include "jit/cache/loaded_code.hpp"
#include "jit/emit/control.hpp"
#include "jit/emit/memory.hpp"

namespace weir::jit {
namespace {

constexpr uint32_t kRows = 24;
constexpr size_t kCases = size_t{kRows} * kLanes;
using Column = std::array<uint64_t, kCases>;

Value widened(Value value) {
  if (!isFloat(value.scalar())) return convertUnsigned(value, Scalar::I64);
  // Only the payloads of NaNs may differ.
  return select(isNan(value), uint64_t{1},
                convertUnsigned(bitcast(value, integerOfWidth(bitWidth(value.scalar()))), Scalar::I64));
}

Components floatResults(Value a, Value b) {
  const Value small = clamp(a, -100, 100);
  Components results{-a,
                     abs(a),
                     sqrt(a),
                     floor(a),
                     ceil(a),
                     truncate(a),
                     roundEven(a),
                     a + b,
                     a - b,
                     a * b,
                     a / b,
                     min(a, b),
                     max(a, b),
                     mulAdd(a, b, a),
                     a == b,
                     a != b,
                     a < b,
                     a <= b,
                     convert(a, Scalar::F32),
                     convert(a, Scalar::F64),
                     roundToInt(convert(small, Scalar::F32)),
                     halfToFloat(floatToHalf(convert(a, Scalar::F32)))};
  for (const Scalar integer : {Scalar::I8, Scalar::I16, Scalar::I32, Scalar::I64})
    results.insert(results.end(), {convert(small, integer), convertUnsigned(abs(small), integer)});
  return results;
}

Components integerResults(Value a, Value b) {
  const Value count = b & (bitWidth(a.scalar()) - 1);
  const Value divisor = select((b == 0) | (b == -1), numberLike(b, 3), b);
  Components results{abs(a),
                     countOnes(a),
                     countLeadingZeros(a),
                     countTrailingZeros(a),
                     reverseBits(a),
                     a + b,
                     a - b,
                     a * b,
                     a / divisor,
                     unsignedDivide(a, divisor),
                     unsignedRemainder(a, divisor),
                     a & b,
                     a | b,
                     a ^ b,
                     a << count,
                     a >> count,
                     unsignedShiftRight(a, count),
                     min(a, b),
                     max(a, b),
                     unsignedMin(a, b),
                     unsignedMax(a, b),
                     a == b,
                     a != b,
                     a < b,
                     a <= b,
                     unsignedLess(a, b)};
  for (const Scalar other : {Scalar::I8, Scalar::I16, Scalar::I32, Scalar::I64, Scalar::F32, Scalar::F64})
    results.insert(results.end(), {convert(a, other), convertUnsigned(a, other)});
  return results;
}

Components resultsOf(Scalar scalar, Value first, Value second) {
  const auto narrowed = [scalar](Value bits) {
    return bitcast(convert(bits, integerOfWidth(bitWidth(scalar))), scalar);
  };
  Components results = (isFloat(scalar) ? floatResults : integerResults)(narrowed(first), narrowed(second));
  for (Value& result : results) result = widened(result);
  return results;
}

Column interestingBits(Scalar scalar, std::mt19937_64& random) {
  constexpr std::array kNumbers{0.0,     -0.0, 1.0,   -1.0, 0.5,      2.5,       -3.5,
                                65520.0, 6e-8, 1e-40, 1e38, HUGE_VAL, -HUGE_VAL, double{NAN}};
  Column column{};
  for (uint64_t& bits : column) {
    const double number =
        random() % 2 == 0 ? kNumbers[random() % kNumbers.size()] : static_cast<double>(random() % 4000) / 16 - 125;
    const uint64_t edge = (uint64_t{random() % 2} << (bitWidth(scalar) - 1)) + random() % 3 - 1;
    const uint64_t real =
        scalar == Scalar::F32 ? std::bit_cast<uint32_t>(static_cast<float>(number)) : std::bit_cast<uint64_t>(number);
    bits = random() % 3 == 0 ? random() : isFloat(scalar) ? real : edge;
  }
  return column;
}

class TiersTest : public testing::TestWithParam<Scalar> {
 protected:
  TiersTest() {
    checksInvariants = true;
    std::mt19937_64 random(static_cast<uint64_t>(GetParam()));
    for (Column& column : inputs_) column = interestingBits(GetParam(), random);
  }

  /// A column for each operation. With no lanes, the operands are constants.
  std::vector<Column> results(Tier tier, uint32_t lanes) {
    size_t count = 0;
    const auto keep = [&](Value place, const Components& values) {
      count = values.size();
      for (size_t index = 0; index < count; ++index)
        store(offsetAddress(argument(1), place) + index * sizeof(Column), values[index]);
    };
    const auto emit = [&] {
      for (uint32_t row = 0; lanes == 0 && row < kCases; ++row)
        keep(row * 8, resultsOf(GetParam(), inputs_[0][row], inputs_[1][row]));
      forRange(lanes != 0 ? uint32_t{sizeof(Column)} : 0, lanes * 8, [&](Value place) {
        const Value first = offsetAddress(argument(0), place);
        keep(place, resultsOf(GetParam(), load({Scalar::I64, lanes}, first),
                              load({Scalar::I64, lanes}, first + sizeof(Column))));
      });
    };
    const LoadedCode code(compileRoutine(emit, tier, {}), tier);
    std::vector<Column> columns(count);
    EXPECT_EQ(code.entry() != nullptr, tier == Tier::Optimized);
    if (code.entry() != nullptr) {
      code.entry()(inputs_.data(), columns.data(), nullptr, 0);
    } else {
      code.interpreter().run({reinterpret_cast<uint64_t>(inputs_.data()), reinterpret_cast<uint64_t>(columns.data())},
                             [](uint32_t) {});
    }
    return columns;
  }

  void expectSame(const std::vector<Column>& actual, const std::vector<Column>& expected) const {
    ASSERT_EQ(actual.size(), expected.size());
    for (size_t operation = 0; operation < actual.size(); ++operation) {
      for (size_t row = 0; row < kCases; ++row)
        ASSERT_EQ(actual[operation][row], expected[operation][row])
            << "operation " << operation << std::hex << " of " << inputs_[0][row] << " and " << inputs_[1][row];
    }
  }

 private:
  std::array<Column, 2> inputs_{};
};

TEST_P(TiersTest, Agree) {
  const std::vector<Column> expected = results(Tier::Optimized, kLanes);
  expectSame(results(Tier::Optimized, 1), expected);
  for (const uint32_t lanes : {0U, 1U, 4U, kLanes, 2 * kLanes}) {
    SCOPED_TRACE(lanes);
    expectSame(results(Tier::Quick, lanes), expected);
  }
}

INSTANTIATE_TEST_SUITE_P(Scalars, TiersTest,
                         testing::Values(Scalar::I8, Scalar::I16, Scalar::I32, Scalar::I64, Scalar::F32, Scalar::F64));

}  // namespace
}  // namespace weir::jit
