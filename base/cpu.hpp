#pragma once

#include <cstddef>
#include <cstdint>

/// The attribute of a function that only runs from CpuLevel::Avx2 up.
#define WEIR_WIDE_VECTORS gnu::target("avx2,fma,f16c,bmi,bmi2,lzcnt")

namespace weir {

inline constexpr size_t kCacheLineBytes = 64;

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

/// Starts to take a range of memory away from the other cores' caches, `distance` bytes past `base`. It never faults,
/// and CPUs that lack the instruction skip it.
inline void prefetchForWriting(const void* base, size_t distance, size_t bytes) {
  for (size_t offset = distance; offset < distance + bytes; offset += kCacheLineBytes)
    asm volatile("prefetchw (%0,%1)" : : "r"(base), "r"(offset));
}

}  // namespace weir
