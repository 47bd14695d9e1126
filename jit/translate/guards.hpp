#pragma once

#include "base/settings.hpp"
#include "jit/stages/calls.hpp"
#include "jit/translate/translator.hpp"

/// The code behind WEIR_CHECK and WEIR_TIMEOUT. Without them, none is generated.
namespace weir::jit {

inline bool checksAccesses() { return settings().checksAccesses; }

/// In a routine: reports the first of `badLanes`, if there is one. `subject` is a variable's id, or a vertex binding.
void reportBadAccess(Value badLanes, BadAccess kind, uint32_t subject, Value position);
/// The same in a shader. Helper invocations stray beyond their primitive, and cannot help it, so they do not count.
void reportBadAccess(Translator& translator, Value isBad, BadAccess kind, uint32_t subject, Value position);

/// For the top of each loop: leaves the function once the routine has run for too long.
void watchTime(Translator& translator);

}  // namespace weir::jit
