#pragma once

#include <span>

#include "jit/ir/backend.hpp"

namespace weir::jit {

/// Links an ELF object with one function and no outside symbols into a single block.
/// Weir needs no more of a linker than this, and cached code then loads without starting LLVM.
ObjectCode flattenObject(std::span<const char> elf);

}  // namespace weir::jit
