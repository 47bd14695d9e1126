#include "jit/spirv/validation.hpp"

#include <spirv-tools/libspirv.hpp>

#include "base/error.hpp"
#include "base/log.hpp"
#include "base/settings.hpp"

namespace weir::jit::spirv {
namespace {

/// The validator's time and stack grow faster than a module, and a refusal must be quick.
constexpr size_t kMostBytesToExplain = size_t{256} << 10;

std::string verdictOn(std::span<const uint32_t> code) {
  if (code.size_bytes() > kMostBytesToExplain) return "WEIR_CHECK=1 tells whether a module this large is valid";
  if (const auto violation = firstViolation(code)) return "SPIRV-Tools finds the module invalid: " + *violation;
  return "SPIRV-Tools finds the module valid, so this is a limit or a fault of Weir's";
}

}  // namespace

std::optional<std::string> firstViolation(std::span<const uint32_t> code) {
  std::string violation;
  spvtools::SpirvTools tools(SPV_ENV_VULKAN_1_3);
  tools.SetMessageConsumer([&violation](spv_message_level_t level, const char* /*source*/,
                                        const spv_position_t& /*position*/, const char* message) {
    if (level > SPV_MSG_ERROR || !violation.empty()) return;
    // The offending instruction comes on a line of its own.
    for (const char character : std::string_view(message)) {
      const bool isSpace = character == ' ' || character == '\n';
      if (!isSpace || !violation.ends_with(' ')) violation += isSpace ? ' ' : character;
    }
    if (violation.ends_with(' ')) violation.pop_back();
  });
  spvtools::ValidatorOptions options;
  options.SetScalarBlockLayout(true);
  options.SetUniformBufferStandardLayout(true);
  options.SetAllowLocalSizeId(true);
  options.SetFriendlyNames(false);
  return tools.Validate(code.data(), code.size(), options) ? std::nullopt : std::optional(violation);
}

void checkModule(std::span<const uint32_t> code) {
  if (!settings().checksAccesses) return;
  if (const auto violation = firstViolation(code)) logLine("SPIRV-Tools finds a shader module invalid: " + *violation);
}

void explainingFailure(std::span<const uint32_t> code, FunctionRef<void()> step) {
  try {
    step();
  } catch (const Error& error) {
    if (error.result() != VK_ERROR_UNKNOWN || code.empty()) throw;
    throw Error(error.result(), error.what() + (". " + verdictOn(code)));
  }
}

}  // namespace weir::jit::spirv
