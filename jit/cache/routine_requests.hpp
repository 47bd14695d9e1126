#pragma once

#include <atomic>
#include <vector>

#include "base/error.hpp"
#include "base/scheduler.hpp"
#include "jit/cache/code_store.hpp"
#include "jit/cache/routine_cache.hpp"
#include "jit/spirv/validation.hpp"

namespace weir::jit {

/// What becomes of a routine that no cache has.
enum class OnMiss : uint8_t {
  Compile,
  Fail,  ///< With VK_PIPELINE_COMPILE_REQUIRED.
  Skip,  ///< Its result stays null.
};

/// Collects the routines that one pipeline needs, so that the missing ones compile in parallel.
class RoutineRequests {
 public:
  /// `store`, if there is one, is searched, and receives all of the routines.
  RoutineRequests(RoutineCache& cache, CodeStore* store) : cache_(cache), store_(store) {}
  /// For creating a pipeline, where wereAllStored() is worth its cost.
  RoutineRequests(RoutineCache& cache, CodeStore* store, OnMiss onMiss)
      : cache_(cache), store_(store), onMiss_(onMiss), countsStored_(store != nullptr) {}

  /// `result` is set by the time that fulfil() returns.
  void add(Recipe recipe, RoutinePtr& result) {
    ++requested_;
    if (countsStored_ && (isStored(recipe, Tier::Quick) || isStored(recipe, Tier::Optimized))) ++stored_;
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
      *result = obtain(recipe);
      if (*result) keep(**result);
    });
    missing_.clear();
  }

  /// Whether the store held every routine beforehand, so that none had to be compiled.
  bool wereAllStored() const { return requested_ != 0 && stored_ == requested_ && !hasMissed_; }

 private:
  bool isStored(const Recipe& recipe, Tier tier) const {
    return store_->load(recipe.identity().with(tier)).has_value();
  }

  RoutinePtr obtain(const Recipe& recipe) {
    RoutinePtr routine = cache_.load(recipe, store_);
    if (routine) return routine;
    hasMissed_ = true;
    if (onMiss_ == OnMiss::Fail) throw Error(VK_PIPELINE_COMPILE_REQUIRED);
    if (onMiss_ == OnMiss::Compile) spirv::explainingFailure(recipe.spirv, [&] { routine = cache_.get(recipe); });
    return routine;
  }

  void keep(const Routine& routine) const {
    if (store_ == nullptr) return;
    const auto [key, code] = routine.currentCode();
    store_->add(key, code);
  }

  RoutineCache& cache_;
  CodeStore* store_;
  OnMiss onMiss_ = OnMiss::Compile;
  bool countsStored_ = false;
  std::vector<std::pair<Recipe, RoutinePtr*>> missing_;
  uint32_t requested_ = 0;
  uint32_t stored_ = 0;
  std::atomic<bool> hasMissed_ = false;
};

}  // namespace weir::jit
