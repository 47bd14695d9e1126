#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "base/hash.hpp"
#include "jit/ir/backend.hpp"

namespace weir::jit {

/// How to make a routine. Recipes with the same kind and key generate the same code.
struct Recipe {
  const char* kind = "";
  Hash key;
  std::function<void()> emit;
  std::span<const uint32_t> spirv;  ///< For dumps.
  /// What `emit` and `spirv` point into, if anything. A cached routine outlives its shader, and must not keep it.
  std::optional<std::weak_ptr<const void>> source;

  Hash identity() const { return key.withAll(std::string_view(kind)); }
  bool isStale() const { return source && source->expired(); }
};

/// Object code, mapped so that it can run.
class ExecutableCode {
 public:
  explicit ExecutableCode(const ObjectCode& code);
  ~ExecutableCode();
  ExecutableCode(const ExecutableCode&) = delete;
  ExecutableCode& operator=(const ExecutableCode&) = delete;

  void* start() const { return start_; }
  std::span<const std::byte> bytes() const { return {static_cast<const std::byte*>(start_), size_}; }

 private:
  void* start_;
  size_t size_;
};

class RoutineCache;

/// Generated code that any thread may run. It starts out quickly compiled, and is swapped for optimised code when it
/// has done enough work to repay that.
class Routine : public std::enable_shared_from_this<Routine> {
 public:
  Routine(RoutineCache& cache, Recipe recipe)
      : cache_(cache), identity_(recipe.identity()), recipe_(std::move(recipe)) {}

  void run(const void* first, const void* second, const void* third, uint64_t fourth = 0) const {
    entry_.load(std::memory_order_acquire)(first, second, third, fourth);
  }

  /// Counts runs for kLanes invocations each.
  void noteWork(uint32_t groups) {
    if (!settled_.load(std::memory_order_relaxed)) countWork(groups);
  }

  /// The best code so far, with the key that it is cached under.
  std::pair<Hash, std::span<const std::byte>> currentCode() const;

 private:
  friend class RoutineCache;
  using Entry = void (*)(const void*, const void*, const void*, uint64_t);

  void install(const Recipe& recipe, const ObjectCode& code, Tier tier);
  void countWork(uint32_t groups);

  RoutineCache& cache_;
  Hash identity_;
  Recipe recipe_;  ///< For optimising later. The cache's mutex guards it.
  std::atomic<Entry> entry_ = nullptr;
  std::atomic<Tier> tier_ = Tier::Quick;
  std::atomic<bool> settled_ = false;
  std::atomic<uint32_t> work_ = 0;
  /// By tier. The quick code stays, since other threads may still be in it.
  std::array<std::unique_ptr<ExecutableCode>, 2> code_;
};

using RoutinePtr = std::shared_ptr<Routine>;

}  // namespace weir::jit
