#include "tests/support/shaders.hpp"

#include <glslang/Public/ResourceLimits.h>
#include <glslang/Public/ShaderLang.h>
#include <glslang/SPIRV/GlslangToSpv.h>

#include <spirv-tools/libspirv.hpp>
#include <spirv-tools/optimizer.hpp>

#include <cstdlib>
#include <fstream>

namespace weir::test {
namespace {

/// The driver's limits are what the tests check, so the compiler's must not get in the way.
TBuiltInResource generousLimits() {
  TBuiltInResource limits = *GetDefaultResources();
  limits.maxTransformFeedbackBuffers = 16;
  limits.maxTransformFeedbackInterleavedComponents = 1024;
  return limits;
}

/// The fuzzers start from the tests' shaders, which `./dev fuzz` collects in this way.
kit::Spirv keptAsSeed(kit::Spirv code) {
  if (const char* folder = std::getenv("SEED_FOLDER")) {
    const std::string_view bytes(reinterpret_cast<const char*>(code.data()), code.size() * sizeof(uint32_t));
    std::ofstream(text(folder, '/', std::hash<std::string_view>()(bytes), ".spv")) << bytes;
  }
  return code;
}

kit::Spirv compile(EShLanguage stage, const std::string& body) {
  [[maybe_unused]] static const bool initialized = glslang::InitializeProcess();
  static const TBuiltInResource limits = generousLimits();
  const std::string source = "#version 460\n" + body;
  const char* const sourceText = source.c_str();
  const auto rules = static_cast<EShMessages>(EShMsgSpvRules | EShMsgVulkanRules);

  glslang::TShader shader(stage);
  shader.setStrings(&sourceText, 1);
  shader.setEnvInput(glslang::EShSourceGlsl, stage, glslang::EShClientVulkan, 100);
  shader.setEnvClient(glslang::EShClientVulkan, glslang::EShTargetVulkan_1_2);
  shader.setEnvTarget(glslang::EShTargetSpv, glslang::EShTargetSpv_1_5);
  if (!shader.parse(&limits, 460, false, rules)) throw std::runtime_error(shader.getInfoLog() + source);
  glslang::TProgram program;
  program.addShader(&shader);
  if (!program.link(rules)) throw std::runtime_error(program.getInfoLog() + source);

  kit::Spirv code;
  glslang::GlslangToSpv(*program.getIntermediate(stage), code);
  return keptAsSeed(code);
}

spvtools::MessageConsumer appendTo(std::string& log) {
  return [&log](spv_message_level_t, const char*, const spv_position_t& position, const char* message) {
    log += text("line ", position.line, ": ", message, '\n');
  };
}

}  // namespace

kit::Spirv vertexShader(const std::string& source) { return compile(EShLangVertex, source); }
kit::Spirv tessControlShader(const std::string& source) { return compile(EShLangTessControl, source); }
kit::Spirv tessEvaluationShader(const std::string& source) { return compile(EShLangTessEvaluation, source); }
kit::Spirv geometryShader(const std::string& source) { return compile(EShLangGeometry, source); }
kit::Spirv fragmentShader(const std::string& source) { return compile(EShLangFragment, source); }
kit::Spirv computeShader(const std::string& source) { return compile(EShLangCompute, source); }

std::string withPointSize(std::string source) {
  return source.insert(source.find('{', source.find("void main()")) + 1, " gl_PointSize = 1;");
}

kit::Spirv assemble(const std::string& text) {
  std::string log;
  spvtools::SpirvTools tools(SPV_ENV_VULKAN_1_3);
  tools.SetMessageConsumer(appendTo(log));
  kit::Spirv code;
  if (!tools.Assemble(text, &code)) throw std::runtime_error(log);
  return keptAsSeed(code);
}

kit::Spirv optimized(const kit::Spirv& code) {
  std::string log;
  spvtools::Optimizer optimizer(SPV_ENV_VULKAN_1_3);
  optimizer.SetMessageConsumer(appendTo(log));
  optimizer.RegisterPassesFromFlags({"--wrap-opkill", "--eliminate-dead-branches", "--merge-return",
                                     "--inline-entry-points-exhaustive", "--eliminate-dead-functions",
                                     "--private-to-local", "--ssa-rewrite", "--merge-blocks"});
  kit::Spirv result;
  if (!optimizer.Run(code.data(), code.size(), &result)) throw std::runtime_error(log);
  return keptAsSeed(result);
}

}  // namespace weir::test
