#pragma once

#include <cstddef>
#include <cstdint>

namespace weir {

enum class CpuLevel : uint8_t { Sse4, Avx2, Avx512 };

/// The widest instruction set that this CPU and its operating system support.
CpuLevel detectCpuLevel();

/// The CPUs that this process may keep busy: its affinity mask, capped by its cgroup's quota.
uint32_t detectUsableCpus();

/// Gives the calling thread round-to-nearest arithmetic with denormals and no traps, whatever it inherited.
class DefaultFloatingPointScope {
 public:
  DefaultFloatingPointScope();
  ~DefaultFloatingPointScope();
  DefaultFloatingPointScope(const DefaultFloatingPointScope&) = delete;
  DefaultFloatingPointScope& operator=(const DefaultFloatingPointScope&) = delete;

 private:
  uint32_t saved_;
};

/// Tells the CPU that the caller is spinning.
void spinPause();

}  // namespace weir
