#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "base/vulkan.hpp"

namespace weir::icd {

inline constexpr uint32_t kShaderBinaryVersion = 1;

/// What a shader object is made from. It holds no machine code, so its binary form suits every CPU.
struct ShaderBinary {
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  std::vector<uint32_t> code;
  std::string entryPoint;
  std::vector<VkSpecializationMapEntry> constants;
  std::vector<std::byte> constantData;

  /// From SPIR-V, or from what serialize() gave. Throws Error if that is damaged, foreign or for another stage.
  static ShaderBinary from(const VkShaderCreateInfoEXT& info);

  /// A checksum of the rest, the version, the stage, and then each array after its 64-bit length.
  std::vector<std::byte> serialize() const;
  VkSpecializationInfo specialization() const;
};

}  // namespace weir::icd
