#pragma once

#include <span>

#include "bench/workload.hpp"

namespace weir::bench {

struct Workload {
  const char* name;
  const char* group;
  OutputKind output;
  Measurement (*measure)(Scale);
  const char* description;
};

std::span<const Workload> allWorkloads();

}  // namespace weir::bench
