#include "jit/cache/shader_dump.hpp"

#include <fcntl.h>
#include <spirv_cross/spirv_cross_c.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>
#include <spirv-tools/libspirv.hpp>

#include "base/files.hpp"
#include "base/settings.hpp"

namespace weir::jit {
namespace {

std::string nameOf(const Recipe& recipe) { return recipe.kind + ("-" + recipe.key.hex().substr(0, 12)); }

const char* suffixOf(Tier tier) { return tier == Tier::Quick ? ".quick" : ".optimized"; }

/// Or a comment that says why there is none.
std::string glslOf(std::span<const uint32_t> code) {
  spvc_context context = nullptr;
  if (spvc_context_create(&context) != SPVC_SUCCESS) throw std::bad_alloc();
  const std::unique_ptr<spvc_context_s, void (*)(spvc_context)> owner(context, spvc_context_destroy);
  spvc_parsed_ir parsed = nullptr;
  spvc_compiler compiler = nullptr;
  spvc_compiler_options options = nullptr;
  const char* text = nullptr;
  const bool translated =
      spvc_context_parse_spirv(context, code.data(), code.size(), &parsed) == SPVC_SUCCESS &&
      spvc_context_create_compiler(context, SPVC_BACKEND_GLSL, parsed, SPVC_CAPTURE_MODE_TAKE_OWNERSHIP, &compiler) ==
          SPVC_SUCCESS &&
      spvc_compiler_create_compiler_options(compiler, &options) == SPVC_SUCCESS &&
      spvc_compiler_options_set_bool(options, SPVC_COMPILER_OPTION_GLSL_VULKAN_SEMANTICS, SPVC_TRUE) == SPVC_SUCCESS &&
      spvc_compiler_install_compiler_options(compiler, options) == SPVC_SUCCESS &&
      spvc_compiler_compile(compiler, &text) == SPVC_SUCCESS;
  return translated ? text : std::string("// No GLSL: ") + spvc_context_get_last_error_string(context) + "\n";
}

void dumpSource(std::span<const uint32_t> code, const std::string& path) {
  const spvtools::SpirvTools tools(SPV_ENV_UNIVERSAL_1_6);
  std::string text;
  if (!tools.Disassemble(code.data(), code.size(), &text,
                         SPV_BINARY_TO_TEXT_OPTION_FRIENDLY_NAMES | SPV_BINARY_TO_TEXT_OPTION_INDENT))
    return;
  std::ofstream(path + ".spvasm") << text;
  // SPIRV-Cross trusts its input.
  spvtools::ValidatorOptions anyLayout;
  anyLayout.SetSkipBlockLayout(true);
  std::ofstream(path + ".glsl") << (tools.Validate(code.data(), code.size(), anyLayout)
                                        ? glslOf(code)
                                        : "// No GLSL: the SPIR-V is invalid\n");
}

}  // namespace

std::string beginDump(const Recipe& recipe, Tier tier) {
  const std::string& folder = settings().shaderDumpFolder;
  if (folder.empty()) return {};
  createFolders(folder);
  const std::string path = folder + "/" + nameOf(recipe);
  if (!recipe.spirv.empty()) dumpSource(recipe.spirv, path);
  return path + suffixOf(tier);
}

void addToPerfMap(const Recipe& recipe, Tier tier, std::span<const std::byte> code) {
  const std::string path = "/tmp/perf-" + std::to_string(getpid()) + ".map";
  const FileDescriptor map(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0600));
  if (map)
    dprintf(map.get(), "%zx %zx %s%s\n", reinterpret_cast<size_t>(code.data()), code.size(), nameOf(recipe).c_str(),
            suffixOf(tier));
}

}  // namespace weir::jit
