#include "base/cpu.hpp"

#include <sched.h>
#include <xmmintrin.h>

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>

#include "base/bits.hpp"

namespace weir {
namespace {

constexpr uint32_t kNoQuota = std::numeric_limits<uint32_t>::max();

uint32_t quotaInCpus(std::istream& quotaFile, std::istream& periodFile) {
  int64_t quota = 0;
  int64_t period = 0;
  if (!(quotaFile >> quota) || !(periodFile >> period) || quota <= 0 || period <= 0) return kNoQuota;
  return static_cast<uint32_t>(divideRoundingUp(quota, period));
}

uint32_t quotaOfGroup(const std::string& group, bool isVersion2) {
  if (isVersion2) {
    std::ifstream limit("/sys/fs/cgroup" + group + "/cpu.max");
    return quotaInCpus(limit, limit);
  }
  std::ifstream quota("/sys/fs/cgroup/cpu" + group + "/cpu.cfs_quota_us");
  std::ifstream period("/sys/fs/cgroup/cpu" + group + "/cpu.cfs_period_us");
  return quotaInCpus(quota, period);
}

uint32_t cgroupQuota() {
  uint32_t cpus = kNoQuota;
  std::ifstream membership("/proc/self/cgroup");
  // Each line is a number, the controllers and the group. Version 2 names no controllers.
  for (std::string line; std::getline(membership, line);) {
    const size_t start = line.find(':') + 1;
    const size_t end = line.find(':', start);
    const std::string controllers = line.substr(start, end - start);
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos) continue;
    // Every ancestor's quota applies too. A container sees its own group as the root.
    for (std::string group = line.substr(end + 1) + '/'; group.starts_with('/');) {
      group.erase(group.rfind('/'));
      cpus = std::min(cpus, quotaOfGroup(group, controllers.empty()));
    }
  }
  return cpus;
}

}  // namespace

CpuLevel detectCpuLevel() {
  __builtin_cpu_init();
  if (__builtin_cpu_supports("x86-64-v4")) return CpuLevel::Avx512;
  return __builtin_cpu_supports("x86-64-v3") ? CpuLevel::Avx2 : CpuLevel::Sse4;
}

uint32_t detectUsableCpus() {
  cpu_set_t affinity;
  const uint32_t allowed = sched_getaffinity(0, sizeof affinity, &affinity) == 0 ? CPU_COUNT(&affinity) : 1;
  return std::max(1U, std::min(allowed, cgroupQuota()));
}

DefaultFloatingPointScope::DefaultFloatingPointScope() : saved_(_mm_getcsr()) { _mm_setcsr(_MM_MASK_MASK); }

DefaultFloatingPointScope::~DefaultFloatingPointScope() { _mm_setcsr(saved_); }

void spinPause() { _mm_pause(); }

}  // namespace weir
