#pragma once

#include <llvm/IR/IRBuilder.h>

#include "jit/ir/program.hpp"

namespace weir::jit::optimizer {

llvm::Type* llvmType(llvm::LLVMContext& context, Type type);

/// LLVM's form of a lane-wise instruction. It must agree with ir/semantics.hpp wherever Value's rules are kept.
llvm::Value* lowerLaneWise(llvm::IRBuilder<>& builder, const ir::Instruction& instruction,
                           llvm::ArrayRef<llvm::Value*> operands);

}  // namespace weir::jit::optimizer
