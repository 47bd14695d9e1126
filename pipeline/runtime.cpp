#include "pipeline/runtime.hpp"

#include "base/settings.hpp"
#include "jit/cache/routine_cache.hpp"

namespace weir::pipeline {

Runtime::Runtime() : scheduler_(settings().threads), routines_(std::make_unique<jit::RoutineCache>()) {}

Runtime::~Runtime() = default;

}  // namespace weir::pipeline
