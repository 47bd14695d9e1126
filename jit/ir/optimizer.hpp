#pragma once

#include "jit/ir/backend.hpp"

namespace llvm {
class Function;
class TargetMachine;
}  // namespace llvm

namespace weir::jit {

void optimize(llvm::Function& function, llvm::TargetMachine& machine, Tier tier);

}  // namespace weir::jit
