#pragma once

#include "base/hash.hpp"

namespace weir {

/// Stands for this very build of Weir and the settings that change the code that it generates.
const Hash& codeIdentity();

}  // namespace weir
