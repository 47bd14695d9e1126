#pragma once

#include <string>

#include "jit/ir/program.hpp"

namespace weir::jit::ir {

std::string print(const Program& program, const Instruction& instruction);
std::string print(const Program& program, const Function& function);
std::string print(const Program& program);

}  // namespace weir::jit::ir
