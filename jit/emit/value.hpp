#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "jit/ir/type.hpp"

/// Arithmetic that generates IR. Each operation appends to the function that the calling thread is building.
namespace weir::jit {

namespace ir {
struct Instruction;
}

/// A scalar or a vector in the code being generated. Where an operation mixes the two, the scalar is broadcast, and a
/// scalar constant takes the other operand's type. Any other mismatch is a compileError.
class Value {
 public:
  Value() = default;
  explicit Value(ir::Instruction* value) : value_(value) {}
  Value(int32_t literal);
  Value(uint32_t literal);
  Value(int64_t literal);
  Value(uint64_t literal);
  Value(float literal);
  Value(double literal);
  Value(bool) = delete;

  /// False for the empty value.
  bool exists() const { return value_ != nullptr; }
  bool sameAs(Value other) const { return value_ == other.value_; }
  ir::Instruction* get() const;

  Type type() const;
  Scalar scalar() const { return type().scalar; }
  uint32_t lanes() const { return type().lanes; }
  bool isUniform() const { return lanes() == 1; }
  /// The bits, if this is a constant that is the same in every lane.
  std::optional<uint64_t> constantBits() const;

 private:
  ir::Instruction* value_ = nullptr;
};

using Components = std::vector<Value>;

Value boolean(bool value);
Value fromBits(Type type, uint64_t bits);
inline Value zero(Type type) { return fromBits(type, 0); }
/// A number of the same type as `model`.
Value numberLike(Value model, double number);
/// For lanes that nothing will read.
Value undefined(Type type);
Value constantVector(std::span<const int32_t> elements);
/// 0, 1, 2, ... In a shader, the invocation's own lane.
Value laneIndices(uint32_t lanes = kLanes);

// Integers count as signed, unless the name says otherwise. Shift counts must be below the width, and integer divisors
// must not be zero.
Value operator+(Value a, Value b);
Value operator-(Value a, Value b);
Value operator*(Value a, Value b);
Value operator/(Value a, Value b);
Value operator-(Value a);
Value operator&(Value a, Value b);
Value operator|(Value a, Value b);
Value operator^(Value a, Value b);
Value operator~(Value a);
Value operator<<(Value a, Value count);
Value operator>>(Value a, Value count);
Value unsignedShiftRight(Value a, Value count);
Value unsignedDivide(Value a, Value b);
Value unsignedRemainder(Value a, Value b);

// As in C++, a comparison with NaN is false, except for !=.
Value operator==(Value a, Value b);
Value operator!=(Value a, Value b);
Value operator<(Value a, Value b);
Value operator<=(Value a, Value b);
inline Value operator>(Value a, Value b) { return b < a; }
inline Value operator>=(Value a, Value b) { return b <= a; }
Value unsignedLess(Value a, Value b);
Value isNan(Value a);

Value select(Value condition, Value ifTrue, Value ifFalse);
/// `b` if either is NaN.
Value min(Value a, Value b);
/// `b` if either is NaN.
Value max(Value a, Value b);
/// `low` for NaN.
inline Value clamp(Value a, Value low, Value high) { return min(max(a, low), high); }
Value unsignedMin(Value a, Value b);
Value unsignedMax(Value a, Value b);
Value abs(Value a);
Value sqrt(Value a);
Value floor(Value a);
Value ceil(Value a);
Value truncate(Value a);
Value roundEven(Value a);
/// a * b + c, with one rounding on CPUs that have the instruction.
Value mulAdd(Value a, Value b, Value c);
Value countOnes(Value a);
/// The width for 0.
Value countLeadingZeros(Value a);
/// The width for 0.
Value countTrailingZeros(Value a);
Value reverseBits(Value a);

/// The same lanes, read as another scalar of the same width.
Value bitcast(Value a, Scalar scalar);
/// The same bits, cut into other lanes.
Value reshape(Value a, Type type);
/// Any conversion between numbers, with integers as signed. A float must fit the integer, and is truncated.
Value convert(Value a, Scalar scalar);
/// The same with integers as unsigned.
Value convertUnsigned(Value a, Scalar scalar);
/// F32 to the nearest I32, ties to even. It must fit.
Value roundToInt(Value a);
Value halfToFloat(Value bits);
/// Rounds to nearest even.
Value floatToHalf(Value a);

/// A vector is returned as it is.
Value broadcast(Value a, uint32_t lanes = kLanes);
/// A uniform value is returned as it is.
Value lane(Value a, Value index);
Value withLane(Value vector, Value index, Value element);
/// An object, so that argument-dependent lookup cannot prefer std::shuffle.
inline constexpr struct Shuffle {
  /// Picks lanes of `a` followed by `b`; -1 is a lane that nothing will read.
  Value operator()(Value a, Value b, std::span<const int> lanes) const;
  /// A uniform value is returned as it is.
  Value operator()(Value a, std::span<const int> lanes) const;
} shuffle;
/// What shuffle() takes, for lane i to be lane `sourceOf(i)`.
template <typename SourceOf>
std::array<int, kLanes> lanePattern(SourceOf sourceOf) {
  std::array<int, kLanes> lanes{};
  for (uint32_t index = 0; index < kLanes; ++index) lanes[index] = static_cast<int>(sourceOf(index));
  return lanes;
}
/// Gives all four lanes of each quad that quad's lane `corner`.
Value spreadInQuads(Value value, int corner);
/// Swaps the lanes whose numbers differ in `flippedBits`.
Value swapLanes(Value value, uint32_t flippedBits);
/// Picks lanes by indices that are only known at run time. `table` has kLanes lanes.
Value permute(Value table, Value indices);
Value slice(Value a, uint32_t first, uint32_t count);
/// Joins a power of two of equal scalars or vectors.
Value concatenate(std::span<const Value> parts);

/// A Bool vector as an I32 with a bit for each lane.
Value maskBits(Value mask);
Value maskFromBits(Value bits, uint32_t lanes = kLanes);
Value any(Value mask);
Value all(Value mask);

}  // namespace weir::jit
