#pragma once

#include "base/cpu.hpp"
#include "jit/interpreter/step.hpp"
#include "jit/ir/target.hpp"

/// Kernels are plain loops over lanes, which the C++ compiler vectorises: once for the least CPU, and once for one
/// with wide vectors and fused multiply-adds.
namespace weir::jit::interpreter {

using Body = void (*)(const Step&, const Machine&);

template <Body kBody>
[[gnu::flatten]] const Step* baseline(const Step* step, Machine& machine) {
  kBody(*step, machine);
  return step[1].kernel(step + 1, machine);
}

template <Body kBody>
[[gnu::flatten, WEIR_WIDE_VECTORS]] const Step* wide(const Step* step, Machine& machine) {
  kBody(*step, machine);
  return step[1].kernel(step + 1, machine);
}

inline bool hasWideVectors() { return target().vectorBytes >= 32; }

template <Body kBody>
Kernel vectorKernel() {
  return hasWideVectors() ? &wide<kBody> : &baseline<kBody>;
}

}  // namespace weir::jit::interpreter
