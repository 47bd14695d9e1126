#pragma once

#include "jit/ir/program.hpp"

namespace weir::jit::ir {

/// A number that no lane of an I32 exceeds, read as unsigned. It looks only a few instructions back.
uint32_t upperBound(const Program& program, const Instruction& value);

}  // namespace weir::jit::ir
