#pragma once

#include "jit/ir/program.hpp"

namespace weir::jit::ir {

/// A constant or an existing value that equals the operation's result, or else null. It keeps the bits of floats.
Instruction* fold(Program& program, Op op, Type type, Operands operands, uint64_t immediate = 0);

}  // namespace weir::jit::ir
