#pragma once

#include "jit/interpreter/step.hpp"

namespace weir::jit::interpreter {

/// For the CPU level in use.
Kernel kernelFor(const KernelKey& key);
Kernel arithmeticKernelFor(const KernelKey& key);

}  // namespace weir::jit::interpreter
