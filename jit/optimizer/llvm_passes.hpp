#pragma once

namespace llvm {
class Function;
class TargetMachine;
}  // namespace llvm

namespace weir::jit::optimizer {

void runLlvmPasses(llvm::Function& function, llvm::TargetMachine& machine);

}  // namespace weir::jit::optimizer
