#pragma once

#include <cstddef>
#include <cstdint>

/// What a shader may ask of the compiler. Past these, creation fails quickly instead of running out of time or memory.
namespace weir::jit::spirv {

inline constexpr size_t kMaxModuleBytes = size_t{64} << 20;
inline constexpr uint32_t kMaxIds = 1U << 22;
/// Of types, of loops, and of calls.
inline constexpr uint32_t kMaxNesting = 256;
/// Of an input or an output. Other values that are as large stay in memory.
inline constexpr uint32_t kMaxValueComponents = 1U << 18;
/// In all of a module's constants together.
inline constexpr size_t kMaxConstantComponents = size_t{1} << 26;
/// Instructions in one function, with the calls that are inlined.
inline constexpr size_t kMaxInlinedSize = size_t{1} << 23;

}  // namespace weir::jit::spirv
