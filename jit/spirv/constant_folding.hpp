#pragma once

#include "jit/spirv/module.hpp"

namespace weir::jit::spirv {

/// The components of an OpSpecConstantOp. Bits beyond the result's width may be set.
std::vector<uint64_t> foldConstantOperation(const Module& module, const Instruction& instruction);

}  // namespace weir::jit::spirv
