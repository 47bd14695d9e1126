#include "jit/cache/routine_cache.hpp"

#include <algorithm>

#include "base/log.hpp"
#include "base/settings.hpp"
#include "base/trace.hpp"
#include "jit/cache/code_store.hpp"
#include "jit/cache/shader_dump.hpp"

namespace weir::jit {
namespace {

constexpr size_t kMaxEntries = 2048;

}  // namespace

RoutineCache::RoutineCache()
    : disk_(settings().shaderDumpFolder.empty() ? settings().cacheFolder : std::string()),
      optimizers_([this](Routine& routine) { optimize(routine); }) {}

RoutinePtr RoutineCache::get(const Recipe& recipe) {
  const std::shared_ptr<Entry> entry = findEntry(recipe);
  const std::lock_guard lock(entry->building);
  if (!entry->routine->isReady() && !loadCode(*entry->routine, recipe, nullptr))
    compile(*entry->routine, recipe, settings().tier == TierPolicy::Optimized ? Tier::Optimized : Tier::Quick);
  return entry->routine;
}

RoutinePtr RoutineCache::find(const Recipe& recipe) {
  RoutinePtr routine = findEntry(recipe)->routine;
  return routine->isReady() ? routine : nullptr;
}

RoutinePtr RoutineCache::load(const Recipe& recipe, const CodeStore* store) {
  const std::shared_ptr<Entry> entry = findEntry(recipe);
  const std::lock_guard lock(entry->building);
  const bool isReady = entry->routine->isReady() || loadCode(*entry->routine, recipe, store);
  return isReady ? entry->routine : nullptr;
}

std::shared_ptr<RoutineCache::Entry> RoutineCache::findEntry(const Recipe& recipe) {
  const Hash identity = recipe.identity();
  const std::lock_guard lock(mutex_);
  auto found = entries_.find(identity);
  if (found == entries_.end()) {
    if (entries_.size() >= kMaxEntries) evictOldest();
    auto entry = std::make_shared<Entry>();
    entry->routine = std::make_shared<Routine>(*this, recipe);
    found = entries_.emplace(identity, std::move(entry)).first;
  } else if (Recipe& kept = found->second->routine->recipe_; kept.isStale()) {
    kept = Recipe(recipe);
  }
  found->second->lastUse = ++clock_;
  return found->second;
}

/// Those who still use a routine keep it alive.
void RoutineCache::evictOldest() {
  std::vector<uint64_t> uses;
  uses.reserve(entries_.size());
  for (const auto& [identity, entry] : entries_) uses.push_back(entry->lastUse);
  const auto cut = uses.begin() + std::ssize(uses) / 4;
  std::ranges::nth_element(uses, cut);
  std::erase_if(entries_, [&](const auto& item) { return item.second->lastUse < *cut; });
}

bool RoutineCache::loadCode(Routine& routine, const Recipe& recipe, const CodeStore* store) {
  const TierPolicy policy = settings().tier;
  if (policy != TierPolicy::Adaptive) routine.heat_ = Routine::Heat::Settled;
  for (const Tier tier : {Tier::Optimized, Tier::Quick}) {
    if (policy == (tier == Tier::Quick ? TierPolicy::Optimized : TierPolicy::Quick)) continue;
    const Hash key = routine.identity_.with(tier);
    std::optional<ObjectCode> code = store != nullptr ? store->load(key) : std::nullopt;
    if (!code) code = disk_.load(key);
    if (code) {
      routine.install(recipe, std::move(*code), tier);
      return true;
    }
  }
  return false;
}

void RoutineCache::compile(Routine& routine, const Recipe& recipe, Tier tier) {
  const trace::Span span(tier == Tier::Quick ? "compile" : "optimise", recipe.kind);
  const ObjectCode code = compileRoutine(recipe.emit, tier, beginDump(recipe, tier));
  routine.install(recipe, code, tier);
  disk_.store(routine.identity_.with(tier), code);
}

void RoutineCache::optimizeLater(Routine& routine) noexcept {
  try {
    optimizers_.add(routine.shared_from_this());
  } catch (const std::bad_alloc&) {
    routine.heat_ = Routine::Heat::Settled;
  }
}

/// If it fails, the interpreter goes on.
void RoutineCache::optimize(Routine& routine) noexcept {
  try {
    std::unique_lock lock(mutex_);
    const Recipe recipe = routine.recipe_;
    lock.unlock();
    const std::shared_ptr<const void> source = recipe.source ? recipe.source->lock() : nullptr;
    if (recipe.source && !source) {
      // It asks again if an equal shader runs it.
      routine.spent_ = 0;
      routine.heat_ = Routine::Heat::Cold;
      return;
    }
    compile(routine, recipe, Tier::Optimized);
  } catch (const std::exception& error) {
    routine.heat_ = Routine::Heat::Settled;
    if (*error.what() != '\0') logLine(error.what());
  }
  trace::flush();
}

}  // namespace weir::jit
