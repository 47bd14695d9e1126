#pragma once

#include <cstdint>

/// The tightest limits that the process's cgroups and their ancestors set, in version 1 or 2.
namespace weir::cgroup {

inline constexpr uint64_t kNoLimit = UINT64_MAX;

/// The quota of CPU time, rounded up to whole CPUs.
uint64_t cpuLimit();
uint64_t memoryLimitBytes();

}  // namespace weir::cgroup
