#include "jit/cache/routine.hpp"

#include "base/settings.hpp"
#include "jit/cache/routine_cache.hpp"
#include "jit/cache/shader_dump.hpp"

namespace weir::jit {
namespace {

/// About how many steps the interpreter runs in the time that LLVM takes over a routine.
uint64_t costOfOptimizing(uint64_t steps) {
  constexpr uint64_t kForAnyRoutine = 600'000;
  constexpr uint64_t kForEachStep = 12'000;
  // LLVM's time grows faster than a large routine.
  constexpr uint64_t kStepsThatDoubleIt = 20'000;
  return kForAnyRoutine + steps * kForEachStep * (kStepsThatDoubleIt + steps) / kStepsThatDoubleIt;
}

}  // namespace

void Routine::install(const Recipe& recipe, ObjectCode code, Tier tier) {
  auto& slot = loaded_[static_cast<size_t>(tier)];
  slot = std::make_unique<LoadedCode>(std::move(code), tier);
  if (settings().writesPerfMap && slot->entry() != nullptr) addToPerfMap(recipe, tier, slot->bytes());
  code_.store(slot.get(), std::memory_order_release);
  if (tier == Tier::Optimized) heat_ = Heat::Settled;
}

std::pair<Hash, std::span<const std::byte>> Routine::currentCode() const {
  const LoadedCode& current = *code_;
  return {identity_.with(current.tier()), current.bytes()};
}

void Routine::interpret(const LoadedCode& code, const interpreter::Arguments& arguments) {
  code.interpreter().run(arguments, [&](uint32_t steps) {
    if (heat_.load(std::memory_order_relaxed) != Heat::Settled)
      spend(steps, costOfOptimizing(code.interpreter().stepCount()));
  });
}

/// The past is the best guess at the future. So a routine is optimised once it has used a good part of the time that
/// this will take, and once it has used all of that, its next run waits, so as not to take the CPU from the optimiser.
void Routine::spend(uint32_t steps, uint64_t cost) noexcept {
  const uint64_t spent = spent_.fetch_add(steps, std::memory_order_relaxed) + steps;
  Heat expected = Heat::Cold;
  if (spent >= cost / 3 && heat_.compare_exchange_strong(expected, Heat::Hot)) cache_.optimizeLater(*this);
  expected = Heat::Hot;
  if (spent >= cost) heat_.compare_exchange_strong(expected, Heat::Overdue);
}

void Routine::awaitOptimized() noexcept { cache_.awaitOptimized(*this); }

}  // namespace weir::jit
