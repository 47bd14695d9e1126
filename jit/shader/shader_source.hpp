#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "jit/descriptor.hpp"

namespace weir::jit {

/// In the order of VkShaderStageFlagBits.
enum class Stage : uint8_t { Vertex, TessControl, TessEvaluation, Geometry, Fragment, Compute };
inline constexpr uint32_t kGraphicsStageCount = 5;

enum class Robustness : uint8_t {
  None,
  Access,   ///< robustBufferAccess: an access that is partly out of range may count as wholly so.
  Precise,  ///< robustBufferAccess2: each component counts by itself.
};

struct ShaderSource {
  std::span<const uint32_t> code;
  Stage stage = Stage::Vertex;
  std::string_view entryPoint;
  const VkSpecializationInfo* specialization = nullptr;
  std::span<const BindingLayout> layout;
  Robustness robustness = Robustness::None;
  bool viewIndexIsZero = false;  ///< VK_PIPELINE_CREATE_VIEW_INDEX_FROM_DEVICE_INDEX_BIT.
};

class Shader;

/// Parses and specialises one entry point, keeping nothing that `source` points to. Throws Error if it is malformed.
std::shared_ptr<const Shader> createShader(const ShaderSource& source);

/// What messages about a shader call the object that it belongs to.
struct ShaderOwner {
  const char* kind = "";
  const void* handle = nullptr;
  std::string name;  ///< The application's, if it gave one.
};
void setOwner(const Shader& shader, ShaderOwner owner);

}  // namespace weir::jit
