#include "jit/cache/routine.hpp"

#include <sys/mman.h>

#include <cstring>

#include "base/error.hpp"
#include "base/settings.hpp"
#include "jit/cache/routine_cache.hpp"
#include "jit/cache/shader_dump.hpp"

namespace weir::jit {

ExecutableCode::ExecutableCode(const ObjectCode& code)
    : start_(mmap(nullptr, code.size(), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)),
      size_(code.size()) {
  if (start_ == MAP_FAILED) throw std::bad_alloc();
  std::memcpy(start_, code.data(), size_);
  if (mprotect(start_, size_, PROT_READ | PROT_EXEC) != 0) {
    munmap(start_, size_);
    throw Error(VK_ERROR_OUT_OF_HOST_MEMORY, "the system refuses to make generated code executable");
  }
}

ExecutableCode::~ExecutableCode() { munmap(start_, size_); }

void Routine::install(const Recipe& recipe, const ObjectCode& code, Tier tier) {
  auto& slot = code_[static_cast<size_t>(tier)];
  slot = std::make_unique<ExecutableCode>(code);
  if (settings().writesPerfMap) addToPerfMap(recipe, tier, slot->bytes());
  tier_ = tier;
  entry_.store(reinterpret_cast<Entry>(slot->start()), std::memory_order_release);
}

std::pair<Hash, std::span<const std::byte>> Routine::currentCode() const {
  const Tier tier = tier_;
  return {identity_.with(tier), code_[static_cast<size_t>(tier)]->bytes()};
}

void Routine::countWork(uint32_t groups) {
  // Both the time to optimise and the time saved in a run grow with a routine's size, so one threshold suits all.
  constexpr uint32_t kGroupsWorthOptimizing = 16384;
  if (work_.fetch_add(groups, std::memory_order_relaxed) + groups >= kGroupsWorthOptimizing &&
      !settled_.exchange(true)) {
    cache_.optimizeLater(shared_from_this());
  }
}

}  // namespace weir::jit
