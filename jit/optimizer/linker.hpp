#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace weir::jit::optimizer {

/// Lays an ELF object's code and constants out as one block, and resolves the references between them.
std::vector<std::byte> flattenObject(std::span<const char> elf);

}  // namespace weir::jit::optimizer
