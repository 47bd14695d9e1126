#include "jit/cache/shader_dump.hpp"

#include <fstream>
#include <spirv-tools/libspirv.hpp>

#include "base/files.hpp"
#include "base/settings.hpp"

namespace weir::jit {

std::string beginDump(const Recipe& recipe, Tier tier) {
  const std::string& folder = settings().shaderDumpFolder;
  if (folder.empty()) return {};
  createFolders(folder);
  const std::string path = folder + "/" + recipe.kind + "-" + recipe.key.hex().substr(0, 12);
  std::string text;
  if (spvtools::SpirvTools(SPV_ENV_UNIVERSAL_1_6)
          .Disassemble(recipe.spirv.data(), recipe.spirv.size(), &text,
                       SPV_BINARY_TO_TEXT_OPTION_FRIENDLY_NAMES | SPV_BINARY_TO_TEXT_OPTION_INDENT)) {
    std::ofstream(path + ".spvasm") << text;
  }
  return path + (tier == Tier::Quick ? ".quick" : ".optimized");
}

}  // namespace weir::jit
