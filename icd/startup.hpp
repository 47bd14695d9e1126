#pragma once

namespace weir::icd {

/// False on a CPU below the level that the library is compiled for. None of its other code may run then, and its static
/// objects have not been initialised.
bool isCpuSupported();

}  // namespace weir::icd
