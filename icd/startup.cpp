// Runs when the library is loaded, on any x86-64 CPU. It calls no inline function, since the linker could pick a copy
// that was compiled for a newer one.

#include "icd/startup.hpp"

#include <cstdio>

using Initialiser = void (*)(int argc, char** argv, char** environment);

// From startup.ld.
extern "C" [[gnu::visibility("hidden")]] const Initialiser weirInitialisersBegin[], weirInitialisersEnd[];

bool weir::icd::isCpuSupported() {
  __builtin_cpu_init();
  return __builtin_cpu_supports("x86-64-v2") != 0;
}

/// The library's DT_INIT.
extern "C" void weirInitialise(int argc, char** argv, char** environment) {
  if (!weir::icd::isCpuSupported()) {
    std::fputs("weir: this CPU is not supported: Weir needs x86-64-v2, with SSE4.2\n", stderr);
    return;
  }
  for (const Initialiser* each = weirInitialisersBegin; each != weirInitialisersEnd; ++each)
    (*each)(argc, argv, environment);
}
