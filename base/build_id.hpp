#pragma once

#include "base/hash.hpp"

namespace weir {

/// Stands for this very build of Weir and the instruction set that it generates code for.
const Hash& codeIdentity();

}  // namespace weir
