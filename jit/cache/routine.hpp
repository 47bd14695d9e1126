#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "base/hash.hpp"
#include "jit/cache/loaded_code.hpp"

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

class RoutineCache;

/// Generated code that any thread may run. It starts out interpreted, and is swapped for optimised code when it has
/// run for long enough to repay that.
class Routine : public std::enable_shared_from_this<Routine> {
 public:
  Routine(RoutineCache& cache, Recipe recipe)
      : cache_(cache), identity_(recipe.identity()), recipe_(std::move(recipe)) {}

  /// The best so far. It stays valid as long as the routine does.
  const LoadedCode& code() {
    if (heat_.load(std::memory_order_relaxed) == Heat::Overdue) awaitOptimized();
    return *code_.load(std::memory_order_acquire);
  }
  /// The same as it is cached, with its key.
  std::pair<Hash, std::span<const std::byte>> currentCode() const;

  void run(const LoadedCode& code, const void* first, const void* second, const void* third, uint64_t fourth = 0) {
    if (code.entry() != nullptr) return code.entry()(first, second, third, fourth);
    const auto word = [](const void* pointer) { return reinterpret_cast<uint64_t>(pointer); };
    interpret(code, {word(first), word(second), word(third), fourth});
  }

  /// For a routine that needs no scratch memory.
  void run(const void* first, const void* second, const void* third, uint64_t fourth = 0) {
    run(code(), first, second, third, fourth);
  }

 private:
  friend class RoutineCache;

  enum class Heat : uint8_t { Cold, Hot, Overdue, Settled };

  bool isReady() const { return code_ != nullptr; }
  void install(const Recipe& recipe, ObjectCode code, Tier tier);
  void interpret(const LoadedCode& code, const interpreter::Arguments& arguments);
  void awaitOptimized() noexcept;
  void spend(uint32_t steps, uint64_t cost) noexcept;

  RoutineCache& cache_;
  Hash identity_;
  Recipe recipe_;  ///< For optimising later. The cache's mutex guards it.
  std::atomic<const LoadedCode*> code_ = nullptr;
  std::atomic<Heat> heat_ = Heat::Cold;
  /// By tier. The quick code stays, since other threads may still be in it.
  std::array<std::unique_ptr<LoadedCode>, 2> loaded_;
  std::atomic<uint64_t> spent_ = 0;  ///< The time in the interpreter, in steps.
};

using RoutinePtr = std::shared_ptr<Routine>;

}  // namespace weir::jit
