#pragma once

#include <string>
#include <vector>

#include "jit/ir/program.hpp"

/// The optimised tier. Nothing of LLVM runs before the first call.
namespace weir::jit::optimizer {

/// The routine starts at byte 0, and runs from any address that is a multiple of 64. If `dumpPath` is not empty, the
/// LLVM IR and the assembly go to files named after it.
std::vector<std::byte> compileToMachineCode(const ir::Program& program, const std::string& dumpPath);

}  // namespace weir::jit::optimizer
