#pragma once

#include <cstddef>
#include <cstdint>

/// What a shader may ask of the compiler. Past these, creation fails quickly instead of running out of time or memory.
namespace weir::jit::spirv {

inline constexpr size_t kMaxModuleBytes = size_t{64} << 20;
inline constexpr uint32_t kMaxIds = 1U << 22;
/// Of types, of loops, and of calls.
inline constexpr uint32_t kMaxNesting = 256;
inline constexpr uint32_t kMaxValueComponents = 1U << 18;
/// In all of a module's constants together.
inline constexpr size_t kMaxConstantComponents = size_t{1} << 22;
/// Private and function variables of one invocation.
inline constexpr uint32_t kMaxPrivateBytes = 1U << 20;
/// Each branch copies the variables' components. These bound the copies that exist at once, and all that are made.
inline constexpr size_t kMaxWaitingCells = size_t{1} << 24;
inline constexpr size_t kMaxCopiedCells = size_t{1} << 29;
/// Instructions and the components of their results, with every call inlined.
inline constexpr size_t kMaxInlinedSize = size_t{1} << 22;

}  // namespace weir::jit::spirv
