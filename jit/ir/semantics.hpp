#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "jit/ir/op.hpp"
#include "jit/ir/type.hpp"

/// What each lane-wise operation computes, for the constant folder and the interpreter. The optimised tier must agree.
/// Every operation is total, since lanes that nothing reads hold arbitrary bits.
///
/// Integers are unsigned types, and a Bool is a uint32_t with all bits set or none.
namespace weir::jit::ir::semantics {

template <typename T>
using Signed = std::make_signed_t<T>;
/// Narrow integers would be promoted to int, which may not overflow.
template <typename T>
using Promoted = std::common_type_t<T, unsigned>;
template <typename T>
inline constexpr T kCountMask = sizeof(T) * 8 - 1;

[[gnu::always_inline]] inline uint32_t truth(bool holds) { return holds ? ~0U : 0U; }

/// Picks the built-in for floats or the one for doubles.
#define WEIR_FLOAT_BUILTIN(name, ...) \
  (sizeof(T) == 4 ? T(__builtin_##name##f(__VA_ARGS__)) : T(__builtin_##name(__VA_ARGS__)))

/// Each of these returns `use(f)`, where `f` is a function object without state, or else an empty result.
template <typename T, typename Use>
auto floatOperation(Op op, Use use) -> typename Use::Result {
  switch (op) {
    case Op::Negate: return use([](T a) -> T { return -a; });
    case Op::Abs: return use([](T a) -> T { return WEIR_FLOAT_BUILTIN(fabs, a); });
    case Op::Sqrt: return use([](T a) -> T { return WEIR_FLOAT_BUILTIN(sqrt, a); });
    case Op::Floor: return use([](T a) -> T { return WEIR_FLOAT_BUILTIN(floor, a); });
    case Op::Ceil: return use([](T a) -> T { return WEIR_FLOAT_BUILTIN(ceil, a); });
    case Op::Truncate: return use([](T a) -> T { return WEIR_FLOAT_BUILTIN(trunc, a); });
    case Op::RoundEven: return use([](T a) -> T { return WEIR_FLOAT_BUILTIN(rint, a); });
    case Op::Add: return use([](T a, T b) -> T { return a + b; });
    case Op::Subtract: return use([](T a, T b) -> T { return a - b; });
    case Op::Multiply: return use([](T a, T b) -> T { return a * b; });
    case Op::Divide: return use([](T a, T b) -> T { return a / b; });
    case Op::Min: return use([](T a, T b) -> T { return a < b ? a : b; });
    case Op::Max: return use([](T a, T b) -> T { return a > b ? a : b; });
    case Op::MulAdd: return use([](T a, T b, T c) -> T { return WEIR_FLOAT_BUILTIN(fma, a, b, c); });
    case Op::Equal: return use([](T a, T b) { return truth(a == b); });
    case Op::NotEqual: return use([](T a, T b) { return truth(a != b); });
    case Op::Less: return use([](T a, T b) { return truth(a < b); });
    case Op::LessOrEqual: return use([](T a, T b) { return truth(a <= b); });
    default: return {};
  }
}

template <typename T>
[[gnu::always_inline]] inline T reversed(T a) {
  uint64_t bits = __builtin_bswap64(a);
  bits = (bits >> 4 & 0x0f0f0f0f0f0f0f0f) | (bits & 0x0f0f0f0f0f0f0f0f) << 4;
  bits = (bits >> 2 & 0x3333333333333333) | (bits & 0x3333333333333333) << 2;
  bits = (bits >> 1 & 0x5555555555555555) | (bits & 0x5555555555555555) << 1;
  return bits >> (63 - kCountMask<T>);
}

template <typename T, typename Use>
auto integerOperation(Op op, Use use) -> typename Use::Result {
  using S = Signed<T>;
  using P = Promoted<T>;
  switch (op) {
    case Op::Abs: return use([](T a) -> T { return S(a) < 0 ? -P(a) : a; });
    case Op::CountOnes: return use([](T a) -> T { return std::popcount(a); });
    case Op::CountLeadingZeros: return use([](T a) -> T { return std::countl_zero(a); });
    case Op::CountTrailingZeros: return use([](T a) -> T { return std::countr_zero(a); });
    case Op::ReverseBits: return use([](T a) -> T { return reversed(a); });
    case Op::Add: return use([](T a, T b) -> T { return P(a) + b; });
    case Op::Subtract: return use([](T a, T b) -> T { return P(a) - b; });
    case Op::Multiply: return use([](T a, T b) -> T { return P(a) * b; });
    case Op::Divide: return use([](T a, T b) -> T { return b == 0 || S(b) == -1 ? -P(a) : T(S(a) / S(b)); });
    case Op::UnsignedDivide: return use([](T a, T b) -> T { return b == 0 ? a : a / b; });
    case Op::UnsignedRemainder: return use([](T a, T b) -> T { return b == 0 ? a : a % b; });
    case Op::And: return use([](T a, T b) -> T { return a & b; });
    case Op::Or: return use([](T a, T b) -> T { return a | b; });
    case Op::Xor: return use([](T a, T b) -> T { return a ^ b; });
    case Op::ShiftLeft: return use([](T a, T b) -> T { return P(a) << (b & kCountMask<T>); });
    case Op::ShiftRight: return use([](T a, T b) -> T { return S(a) >> (b & kCountMask<T>); });
    case Op::UnsignedShiftRight: return use([](T a, T b) -> T { return a >> (b & kCountMask<T>); });
    case Op::Min: return use([](T a, T b) -> T { return S(a) < S(b) ? S(a) : S(b); });
    case Op::Max: return use([](T a, T b) -> T { return S(a) > S(b) ? S(a) : S(b); });
    case Op::UnsignedMin: return use([](T a, T b) -> T { return a < b ? a : b; });
    case Op::UnsignedMax: return use([](T a, T b) -> T { return a > b ? a : b; });
    case Op::Equal: return use([](T a, T b) { return truth(a == b); });
    case Op::NotEqual: return use([](T a, T b) { return truth(a != b); });
    case Op::Less: return use([](T a, T b) { return truth(S(a) < S(b)); });
    case Op::LessOrEqual: return use([](T a, T b) { return truth(S(a) <= S(b)); });
    case Op::UnsignedLess: return use([](T a, T b) { return truth(a < b); });
    default: return {};
  }
}

/// A float that does not fit gives the integer's lowest value.
template <typename Integer, typename Float>
[[gnu::always_inline]] inline Integer toInteger(Float a) {
  constexpr auto kLowest = static_cast<Float>(std::numeric_limits<Integer>::min());
  constexpr Float kEnd = static_cast<Float>((std::numeric_limits<Integer>::max() >> 1) + 1) * 2;
  return static_cast<Integer>((a > kLowest) & (a < kEnd) ? a : kLowest);
}

template <typename To, typename From, typename Use>
auto conversion(bool isSigned, Use use) -> typename Use::Result {
  if constexpr (std::is_floating_point_v<From> && std::is_floating_point_v<To>) {
    return use([](From a) -> To { return static_cast<To>(a); });
  } else if constexpr (std::is_floating_point_v<From>) {
    if (isSigned) return use([](From a) -> To { return toInteger<Signed<To>>(a); });
    return use([](From a) -> To { return toInteger<To>(a); });
  } else {
    if constexpr (std::is_floating_point_v<To> || sizeof(To) > sizeof(From)) {
      if (isSigned) return use([](From a) -> To { return static_cast<To>(Signed<From>(a)); });
    }
    return use([](From a) -> To { return static_cast<To>(a); });
  }
}

/// Calls `visit` with a value of the type that holds `scalar`.
template <typename Visit>
auto withTypeOf(Scalar scalar, Visit visit) {
  switch (scalar) {
    case Scalar::I8: return visit(uint8_t{});
    case Scalar::I16: return visit(uint16_t{});
    case Scalar::I64: return visit(uint64_t{});
    case Scalar::F32: return visit(float{});
    case Scalar::F64: return visit(double{});
    default: return visit(uint32_t{});
  }
}

/// For each lane-wise operation but Select and Reshape, which only move bits.
template <typename Use>
auto operation(Op op, Scalar result, Scalar operand, Use use) -> typename Use::Result {
  switch (op) {
    case Op::RoundToInt: return use([](float a) -> uint32_t { return toInteger<int32_t>(__builtin_rintf(a)); });
    case Op::HalfToFloat: return use([](uint16_t a) -> float { return std::bit_cast<_Float16>(a); });
    case Op::FloatToHalf: return use([](float a) { return std::bit_cast<uint16_t>(static_cast<_Float16>(a)); });
    default: break;
  }
  return withTypeOf(operand, [&]<typename From>(From) {
    if (op == Op::Convert || op == Op::ConvertUnsigned)
      return withTypeOf(result, [&]<typename To>(To) { return conversion<To, From>(op == Op::Convert, use); });
    if constexpr (std::is_floating_point_v<From>) {
      return floatOperation<From>(op, use);
    } else {
      return integerOperation<From>(op, use);
    }
  });
}

/// The types of one of these function objects.
template <typename F>
struct Signature : Signature<decltype(&F::operator())> {};
template <typename F, typename R, typename First, typename... Rest>
struct Signature<R (F::*)(First, Rest...) const> {
  using Result = R;
  using Operand = First;
  static constexpr size_t kArity = 1 + sizeof...(Rest);
};

}  // namespace weir::jit::ir::semantics
