#pragma once

#include <initializer_list>
#include <iterator>

#include "jit/emit/value.hpp"

namespace weir::jit {

inline Value toFloat(Value integer) { return convert(integer, Scalar::F32); }

/// c[0] + c[1] x + c[2] x^2 + ..., with nothing fused, so that texels are the same on CPUs without FMA too.
inline Value horner(Value x, std::initializer_list<float> coefficients) {
  auto coefficient = std::rbegin(coefficients);
  Value sum = *coefficient;
  while (++coefficient != std::rend(coefficients)) sum = sum * x + *coefficient;
  return sum;
}

}  // namespace weir::jit
