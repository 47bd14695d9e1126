#include "jit/emit/value.hpp"

#include <bit>

#include "jit/emit/builder.hpp"
#include "jit/emit/half.hpp"
#include "jit/ir/target.hpp"

namespace weir::jit {
namespace {

using ir::Op;

/// What an operation takes.
enum class Domain : uint8_t { Any, Numbers, Bits, Integers, Floats };

Value require(Domain domain, Value a) {
  const bool isBool = a.scalar() == Scalar::Bool;
  if (domain == Domain::Floats && !isFloat(a.scalar())) compileError("an operand is not a float");
  if ((domain == Domain::Integers && isBool) ||
      ((domain == Domain::Integers || domain == Domain::Bits) && isFloat(a.scalar())))
    compileError("an operand is not an integer");
  if (domain == Domain::Numbers && isBool) compileError("an operand is not a number");
  return a;
}

Value unary(Op op, Domain domain, Value a) { return builder().add(op, a.type(), {require(domain, a)}); }

Value binary(Op op, Domain domain, Value a, Value b) {
  unify({&a, &b});
  return builder().add(op, {ir::isComparison(op) ? Scalar::Bool : a.scalar(), a.lanes()}, {require(domain, a), b});
}

Value convertNumber(Value a, Scalar scalar, bool isSigned) {
  if (a.scalar() == scalar) return a;
  if (scalar == Scalar::Bool) return (require(Domain::Integers, a) & 1) != 0;
  if (a.scalar() == Scalar::Bool) return select(a, numberLike(zero(scalar), isSigned ? -1 : 1), zero(scalar));
  return builder().add(isSigned ? Op::Convert : Op::ConvertUnsigned, {scalar, a.lanes()}, {a});
}

}  // namespace

Value::Value(int32_t literal) : Value(fromBits(Scalar::I32, literal)) {}
Value::Value(uint32_t literal) : Value(fromBits(Scalar::I32, literal)) {}
Value::Value(int64_t literal) : Value(fromBits(Scalar::I64, literal)) {}
Value::Value(uint64_t literal) : Value(fromBits(Scalar::I64, literal)) {}
Value::Value(float literal) : Value(fromBits(Scalar::F32, std::bit_cast<uint32_t>(literal))) {}
Value::Value(double literal) : Value(fromBits(Scalar::F64, std::bit_cast<uint64_t>(literal))) {}

ir::Instruction* Value::get() const {
  if (value_ == nullptr) compileError("an operand has no value");
  return value_;
}

Type Value::type() const { return get()->type; }
std::optional<uint64_t> Value::constantBits() const { return get()->constantBits(); }

Value boolean(bool value) { return fromBits(Scalar::Bool, value ? 1 : 0); }
Value fromBits(Type type, uint64_t bits) { return Value(builder().program().constant(type, bits)); }

Value numberLike(Value model, double number) {
  if (isFloat(model.scalar())) return broadcast(convert(number, model.scalar()), model.lanes());
  // Only a float instruction that was given integers asks for a number like infinity.
  const bool fitsInteger = number >= -0x1p63 && number < 0x1p63;
  if (!fitsInteger) compileError("an operand is not a float");
  return fromBits(model.type(), static_cast<int64_t>(number));
}

Value undefined(Type type) { return Value(builder().program().interned(Op::Undefined, type, 0)); }

Value operator+(Value a, Value b) { return binary(Op::Add, Domain::Numbers, a, b); }
Value operator-(Value a, Value b) { return binary(Op::Subtract, Domain::Numbers, a, b); }
Value operator*(Value a, Value b) { return binary(Op::Multiply, Domain::Numbers, a, b); }
Value operator/(Value a, Value b) { return binary(Op::Divide, Domain::Numbers, a, b); }
Value operator-(Value a) { return isFloat(a.scalar()) ? unary(Op::Negate, Domain::Floats, a) : zero(a.type()) - a; }
Value operator&(Value a, Value b) { return binary(Op::And, Domain::Bits, a, b); }
Value operator|(Value a, Value b) { return binary(Op::Or, Domain::Bits, a, b); }
Value operator^(Value a, Value b) { return binary(Op::Xor, Domain::Bits, a, b); }
Value operator~(Value a) { return a ^ fromBits(a.type(), ~uint64_t{0}); }
Value operator<<(Value a, Value count) { return binary(Op::ShiftLeft, Domain::Integers, a, count); }
Value operator>>(Value a, Value count) { return binary(Op::ShiftRight, Domain::Integers, a, count); }
Value unsignedShiftRight(Value a, Value count) { return binary(Op::UnsignedShiftRight, Domain::Integers, a, count); }
Value unsignedDivide(Value a, Value b) { return binary(Op::UnsignedDivide, Domain::Integers, a, b); }
Value unsignedRemainder(Value a, Value b) { return binary(Op::UnsignedRemainder, Domain::Integers, a, b); }

Value operator==(Value a, Value b) { return binary(Op::Equal, Domain::Any, a, b); }
Value operator!=(Value a, Value b) { return binary(Op::NotEqual, Domain::Any, a, b); }
Value operator<(Value a, Value b) { return binary(Op::Less, Domain::Numbers, a, b); }
Value operator<=(Value a, Value b) { return binary(Op::LessOrEqual, Domain::Numbers, a, b); }
Value unsignedLess(Value a, Value b) { return binary(Op::UnsignedLess, Domain::Integers, a, b); }
Value isNan(Value a) { return binary(Op::NotEqual, Domain::Floats, a, a); }

Value select(Value condition, Value ifTrue, Value ifFalse) {
  unify({&ifTrue, &ifFalse});
  if (ifTrue.sameAs(ifFalse)) return ifTrue;
  const Type type{ifTrue.scalar(), std::max(condition.lanes(), ifTrue.lanes())};
  return builder().add(Op::Select, type,
                       {expect(broadcast(condition, type.lanes), {Scalar::Bool, type.lanes}),
                        expect(broadcast(ifTrue, type.lanes), type), broadcast(ifFalse, type.lanes)});
}

Value min(Value a, Value b) { return binary(Op::Min, Domain::Numbers, a, b); }
Value max(Value a, Value b) { return binary(Op::Max, Domain::Numbers, a, b); }
Value unsignedMin(Value a, Value b) { return binary(Op::UnsignedMin, Domain::Integers, a, b); }
Value unsignedMax(Value a, Value b) { return binary(Op::UnsignedMax, Domain::Integers, a, b); }
Value abs(Value a) { return unary(Op::Abs, Domain::Numbers, a); }
Value sqrt(Value a) { return unary(Op::Sqrt, Domain::Floats, a); }
Value floor(Value a) { return unary(Op::Floor, Domain::Floats, a); }
Value ceil(Value a) { return unary(Op::Ceil, Domain::Floats, a); }
Value truncate(Value a) { return unary(Op::Truncate, Domain::Floats, a); }
Value roundEven(Value a) { return unary(Op::RoundEven, Domain::Floats, a); }

Value mulAdd(Value a, Value b, Value c) {
  unify({&a, &b, &c});
  if (!isFloat(a.scalar()) || !target().fusesMultiplyAdd) return a * b + c;
  return builder().add(Op::MulAdd, a.type(), {a, b, c});
}

Value countOnes(Value a) { return unary(Op::CountOnes, Domain::Integers, a); }
Value countLeadingZeros(Value a) { return unary(Op::CountLeadingZeros, Domain::Integers, a); }
Value countTrailingZeros(Value a) { return unary(Op::CountTrailingZeros, Domain::Integers, a); }
Value reverseBits(Value a) { return unary(Op::ReverseBits, Domain::Integers, a); }

Value bitcast(Value a, Scalar scalar) { return reshape(a, {scalar, a.lanes()}); }

Value reshape(Value a, Type type) {
  if (a.type() == type) return a;
  if (bitWidth(a.scalar()) * a.lanes() != bitWidth(type.scalar) * type.lanes) compileError("a cast changes the size");
  return builder().add(Op::Reshape, type, {require(Domain::Numbers, a)});
}

Value convert(Value a, Scalar scalar) { return convertNumber(a, scalar, true); }
Value convertUnsigned(Value a, Scalar scalar) { return convertNumber(a, scalar, false); }

Value roundToInt(Value a) {
  return builder().add(Op::RoundToInt, {Scalar::I32, a.lanes()}, {expect(a, {Scalar::F32, a.lanes()})});
}

Value halfToFloat(Value bits) {
  bits = convertUnsigned(require(Domain::Integers, bits), Scalar::I16);
  if (!target().convertsHalves) return halfToFloatByBits(bits);
  return builder().add(Op::HalfToFloat, {Scalar::F32, bits.lanes()}, {bits});
}

Value floatToHalf(Value a) {
  expect(a, {Scalar::F32, a.lanes()});
  return target().convertsHalves ? builder().add(Op::FloatToHalf, {Scalar::I16, a.lanes()}, {a}) : floatToHalfByBits(a);
}

}  // namespace weir::jit
