#include "base/control_groups.hpp"

#include <algorithm>
#include <fstream>
#include <string>

#include "base/bits.hpp"
#include "base/function_ref.hpp"

namespace weir::cgroup {
namespace {

enum class Version : bool { One, Two };

uint64_t tightestLimit(const std::string& controller,
                       FunctionRef<uint64_t(const std::string& folder, Version)> limitOfGroup) {
  uint64_t limit = kNoLimit;
  std::ifstream membership("/proc/self/cgroup");
  // Each line is a number, the controllers and the group. Version 2 names no controllers.
  for (std::string line; std::getline(membership, line);) {
    const size_t start = line.find(':') + 1;
    const size_t end = line.find(':', start);
    const std::string controllers = line.substr(start, end - start);
    const Version version = controllers.empty() ? Version::Two : Version::One;
    if (version == Version::One && ("," + controllers + ",").find("," + controller + ",") == std::string::npos)
      continue;
    const std::string mount = version == Version::One ? "/sys/fs/cgroup/" + controller : "/sys/fs/cgroup";
    // Every ancestor's limit applies too. A container sees its own group as the root.
    for (std::string group = line.substr(end + 1) + '/'; group.starts_with('/');) {
      group.erase(group.rfind('/'));
      limit = std::min(limit, limitOfGroup(mount + group, version));
    }
  }
  return limit;
}

/// A missing file, "max" and -1 all mean that there is none.
uint64_t readLimit(std::istream& file) {
  int64_t limit = 0;
  return file >> limit && limit > 0 ? limit : kNoLimit;
}

uint64_t quotaInCpus(std::istream& quotaFile, std::istream& periodFile) {
  const uint64_t quota = readLimit(quotaFile);
  const uint64_t period = readLimit(periodFile);
  return quota == kNoLimit || period == kNoLimit ? kNoLimit : divideRoundingUp(quota, period);
}

}  // namespace

uint64_t cpuLimit() {
  return tightestLimit("cpu", [](const std::string& folder, Version version) {
    if (version == Version::Two) {
      std::ifstream both(folder + "/cpu.max");
      return quotaInCpus(both, both);
    }
    std::ifstream quota(folder + "/cpu.cfs_quota_us");
    std::ifstream period(folder + "/cpu.cfs_period_us");
    return quotaInCpus(quota, period);
  });
}

uint64_t memoryLimitBytes() {
  return tightestLimit("memory", [](const std::string& folder, Version version) {
    std::ifstream limit(folder + (version == Version::Two ? "/memory.max" : "/memory.limit_in_bytes"));
    return readLimit(limit);
  });
}

}  // namespace weir::cgroup
