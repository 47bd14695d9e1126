#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "base/function_ref.hpp"

/// SPIRV-Tools' validator. It takes longer than Weir's compiler, so it only runs when asked for or after a failure.
namespace weir::jit::spirv {

/// The first rule that the module breaks, on a Vulkan 1.3 device with all of Weir's features.
std::optional<std::string> firstViolation(std::span<const uint32_t> code);

/// Under WEIR_CHECK, logs a line if the module is invalid.
void checkModule(std::span<const uint32_t> code);

/// Runs a step of compiling `code`, which may be empty. If it fails, the message also says whose fault that is.
void explainingFailure(std::span<const uint32_t> code, FunctionRef<void()> step);

}  // namespace weir::jit::spirv
