#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <unordered_map>

#include "jit/cache/disk_cache.hpp"
#include "jit/cache/routine.hpp"

namespace weir::jit {

class CodeStore;

/// A device's routines. Any thread may call it.
class RoutineCache {
 public:
  RoutineCache();
  ~RoutineCache();

  /// Finds, loads or compiles the routine. Threads that want the same one share the work.
  RoutinePtr get(const Recipe& recipe);
  /// Null unless the routine is ready.
  RoutinePtr find(const Recipe& recipe);
  /// Finds it, or loads it from `store` or the disk. Null where get() would compile it.
  RoutinePtr load(const Recipe& recipe, const CodeStore* store);

  void optimizeLater(RoutinePtr routine);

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
  void optimize(Routine& routine);
  void optimizeInBackground();

  DiskCache disk_;
  std::mutex mutex_;
  std::unordered_map<Hash, std::shared_ptr<Entry>, Hash::Bucket> entries_;
  uint64_t clock_ = 0;
  std::condition_variable wake_;
  std::deque<RoutinePtr> hot_;
  bool stopping_ = false;
  std::thread optimizer_;
};

}  // namespace weir::jit
