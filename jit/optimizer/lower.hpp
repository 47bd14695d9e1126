#pragma once

#include "jit/ir/program.hpp"

namespace llvm {
class Module;
}

namespace weir::jit::optimizer {

/// Adds the routine's functions to an empty module, the entry first.
void lower(const ir::Program& program, llvm::Module& module);

}  // namespace weir::jit::optimizer
