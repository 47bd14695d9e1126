#pragma once

#include <vector>

#include "base/scheduler.hpp"
#include "jit/cache/code_store.hpp"
#include "jit/cache/routine_cache.hpp"

namespace weir::jit {

/// Collects the routines that one pipeline needs, so that the missing ones compile in parallel.
class RoutineRequests {
 public:
  /// `store`, if there is one, is searched, and receives all of the routines.
  RoutineRequests(RoutineCache& cache, CodeStore* store) : cache_(cache), store_(store) {}

  /// `result` is set by the time that fulfil() returns.
  void add(Recipe recipe, RoutinePtr& result) {
    result = cache_.find(recipe);
    if (!result) {
      missing_.emplace_back(std::move(recipe), &result);
    } else {
      keep(*result);
    }
  }

  void fulfil(Scheduler& scheduler) {
    scheduler.parallelFor(missing_.size(), [this](size_t index, uint32_t) {
      auto& [recipe, result] = missing_[index];
      *result = cache_.get(recipe, store_);
      keep(**result);
    });
    missing_.clear();
  }

 private:
  void keep(const Routine& routine) const {
    if (store_ == nullptr) return;
    const auto [key, code] = routine.currentCode();
    store_->add(key, code);
  }

  RoutineCache& cache_;
  CodeStore* store_;
  std::vector<std::pair<Recipe, RoutinePtr*>> missing_;
};

}  // namespace weir::jit
