#pragma once

#include <string>

#include "jit/ir/program.hpp"

namespace weir::jit::ir {

/// The first rule of the IR that the function breaks, or the empty string.
std::string findFault(const Program& program, const Function& function);

}  // namespace weir::jit::ir
