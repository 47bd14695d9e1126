#include "jit/cache/shader_dump.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>
#include <spirv-tools/libspirv.hpp>
#include <spirv_cross/spirv_glsl.hpp>

#include "base/files.hpp"
#include "base/settings.hpp"
#include "jit/spirv/validation.hpp"

namespace weir::jit {
namespace {

std::string nameOf(const Recipe& recipe) { return recipe.kind + ("-" + recipe.key.hex().substr(0, 12)); }

const char* suffixOf(Tier tier) { return tier == Tier::Quick ? ".quick" : ".optimized"; }

/// Or a comment that says why there is none.
std::string glslOf(std::span<const uint32_t> code) {
  try {
    spirv_cross::CompilerGLSL compiler(code.data(), code.size());
    spirv_cross::CompilerGLSL::Options options = compiler.get_common_options();
    options.vulkan_semantics = true;
    compiler.set_common_options(options);
    return compiler.compile();
  } catch (const spirv_cross::CompilerError& error) {
    return std::string("// No GLSL: ") + error.what() + "\n";
  }
}

void dumpSource(std::span<const uint32_t> code, const std::string& path) {
  const spvtools::SpirvTools tools(SPV_ENV_UNIVERSAL_1_6);
  std::string text;
  if (!tools.Disassemble(code.data(), code.size(), &text,
                         SPV_BINARY_TO_TEXT_OPTION_FRIENDLY_NAMES | SPV_BINARY_TO_TEXT_OPTION_INDENT))
    return;
  std::ofstream(path + ".spvasm") << text;
  // SPIRV-Cross trusts its input.
  const auto violation = spirv::firstViolation(code);
  std::ofstream(path + ".glsl") << (violation ? "// No GLSL: the SPIR-V is invalid: " + *violation + "\n"
                                              : glslOf(code));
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
