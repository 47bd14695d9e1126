#pragma once

#include <llvm/IR/IRBuilder.h>

#include <memory>

namespace llvm {
class TargetMachine;
}

/// What the optimised tier needs from each kind of CPU. One file defines these, for the one that Weir is built for.
/// The operations return null where LLVM's portable form will do.
namespace weir::jit::optimizer::architecture {

std::unique_ptr<llvm::TargetMachine> createMachine();

/// For vectors of F32; `b` if either is NaN.
llvm::Value* minOrMax(llvm::IRBuilder<>& builder, bool isMax, llvm::Value* a, llvm::Value* b);
llvm::Value* roundToInt(llvm::IRBuilder<>& builder, llvm::Value* floats);
/// For kLanes words.
llvm::Value* permute(llvm::IRBuilder<>& builder, llvm::Value* words, llvm::Value* indices);

}  // namespace weir::jit::optimizer::architecture
