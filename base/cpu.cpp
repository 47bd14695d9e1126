#include "base/cpu.hpp"

#include <sched.h>
#include <xmmintrin.h>

#include <algorithm>

#include "base/control_groups.hpp"

namespace weir {

CpuLevel detectCpuLevel() {
  __builtin_cpu_init();
  if (__builtin_cpu_supports("x86-64-v4")) return CpuLevel::Avx512;
  return __builtin_cpu_supports("x86-64-v3") ? CpuLevel::Avx2 : CpuLevel::Sse4;
}

uint32_t detectUsableCpus() {
  cpu_set_t affinity;
  const uint32_t allowed = sched_getaffinity(0, sizeof affinity, &affinity) == 0 ? CPU_COUNT(&affinity) : 1;
  return static_cast<uint32_t>(std::clamp<uint64_t>(cgroup::cpuLimit(), 1, allowed));
}

DefaultFloatingPointScope::DefaultFloatingPointScope() : saved_(_mm_getcsr()) { _mm_setcsr(_MM_MASK_MASK); }

DefaultFloatingPointScope::~DefaultFloatingPointScope() { _mm_setcsr(saved_); }

void spinPause() { _mm_pause(); }

}  // namespace weir
