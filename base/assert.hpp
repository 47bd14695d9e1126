#pragma once

#include <stdexcept>
#include <string>

namespace weir {

/// Set by WEIR_DEBUG=assert, as in all tests. So the binary that is tested is the one that ships.
inline bool checksInvariants = false;

[[noreturn, gnu::cold, gnu::noinline]] inline void brokenInvariant(const char* condition, const char* file, int line) {
  throw std::logic_error(std::string("broken invariant at ") + file + ":" + std::to_string(line) + ": " + condition);
}

}  // namespace weir

/// States an invariant. A broken one fails the command or loses the device, with a message.
#define WEIR_ASSERT(condition) \
  (::weir::checksInvariants && !(condition) ? ::weir::brokenInvariant(#condition, __FILE_NAME__, __LINE__) : void())
