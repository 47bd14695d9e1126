#pragma once

#include "jit/emit/value.hpp"

/// The results of the F16C instructions, for CPUs that lack them.
namespace weir::jit {

Value halfToFloatByBits(Value bits);
Value floatToHalfByBits(Value a);

}  // namespace weir::jit
