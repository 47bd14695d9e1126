#pragma once

#include <mutex>
#include <unordered_map>

#include "jit/cache/disk_cache.hpp"
#include "jit/cache/optimizer_pool.hpp"
#include "jit/cache/routine.hpp"

namespace weir::jit {

class CodeStore;

/// A device's routines. Any thread may call it.
class RoutineCache {
 public:
  RoutineCache();

  /// Finds, loads or compiles the routine. Threads that want the same one share the work.
  RoutinePtr get(const Recipe& recipe);
  /// Null unless the routine is ready.
  RoutinePtr find(const Recipe& recipe);
  /// Finds it, or loads it from `store` or the disk. Null where get() would compile it.
  RoutinePtr load(const Recipe& recipe, const CodeStore* store);

  void optimizeLater(Routine& routine) noexcept;
  void awaitOptimized(const Routine& routine) noexcept { optimizers_.finish(routine); }

 private:
  struct Entry {
    RoutinePtr routine;
    std::mutex building;
    uint64_t lastUse = 0;
  };

  std::shared_ptr<Entry> findEntry(const Recipe& recipe);
  void evictOldest();
  bool loadCode(Routine& routine, const Recipe& recipe, const CodeStore* store);
  void compile(Routine& routine, const Recipe& recipe, Tier tier);
  void optimize(Routine& routine) noexcept;

  DiskCache disk_;
  std::mutex mutex_;
  std::unordered_map<Hash, std::shared_ptr<Entry>, Hash::Bucket> entries_;
  uint64_t clock_ = 0;
  OptimizerPool optimizers_;  ///< Last, so that its threads stop first.
};

}  // namespace weir::jit
