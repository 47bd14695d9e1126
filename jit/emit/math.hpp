#pragma once

#include "jit/emit/value.hpp"

/// Transcendental functions of F32 values, built from exact operations so that every CPU gives the same bits.
namespace weir::jit {

Value exp2(Value x);
Value log2(Value x);
Value exp(Value x);
Value log(Value x);
Value pow(Value x, Value y);
Value sin(Value x);
Value cos(Value x);
Value tan(Value x);
Value asin(Value x);
Value acos(Value x);
Value atan(Value x);
Value atan2(Value y, Value x);
Value sinh(Value x);
Value cosh(Value x);
Value tanh(Value x);
Value asinh(Value x);
Value acosh(Value x);
Value atanh(Value x);

/// The magnitude of one F32 or F64 value with the sign of another.
Value copySign(Value magnitude, Value sign);
/// c[0] + c[1] x + c[2] x^2 + ...
Value polynomial(Value x, std::initializer_list<double> coefficients);

}  // namespace weir::jit
