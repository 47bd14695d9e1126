#pragma once

#include <vector>

#include "base/scheduler.hpp"
#include "jit/cache/routine_cache.hpp"

namespace weir::jit {

/// Collects the routines that one pipeline needs, so that the missing ones compile in parallel.
class RoutineRequests {
 public:
  explicit RoutineRequests(RoutineCache& cache) : cache_(cache) {}

  /// `result` is set by the time that fulfil() returns.
  void add(Recipe recipe, RoutinePtr& result) {
    result = cache_.find(recipe);
    if (!result) missing_.emplace_back(std::move(recipe), &result);
  }

  void fulfil(Scheduler& scheduler) {
    scheduler.parallelFor(missing_.size(), [this](size_t index, uint32_t) {
      *missing_[index].second = cache_.get(missing_[index].first);
    });
    missing_.clear();
  }

 private:
  RoutineCache& cache_;
  std::vector<std::pair<Recipe, RoutinePtr*>> missing_;
};

}  // namespace weir::jit
