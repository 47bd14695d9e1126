// VK_EXT_extended_dynamic_state3 and VK_EXT_shader_object must offer these commands, which set the state of extensions
// that Weir does not advertise. No draw can depend on that state.

#include "generated/entry_points.h"

namespace weir::icd {

void vkCmdSetColorBlendAdvancedEXT(VkCommandBuffer, uint32_t, uint32_t, const VkColorBlendAdvancedEXT*) {}
void vkCmdSetConservativeRasterizationModeEXT(VkCommandBuffer, VkConservativeRasterizationModeEXT) {}
void vkCmdSetCoverageModulationModeNV(VkCommandBuffer, VkCoverageModulationModeNV) {}
void vkCmdSetCoverageModulationTableEnableNV(VkCommandBuffer, VkBool32) {}
void vkCmdSetCoverageModulationTableNV(VkCommandBuffer, uint32_t, const float*) {}
void vkCmdSetCoverageReductionModeNV(VkCommandBuffer, VkCoverageReductionModeNV) {}
void vkCmdSetCoverageToColorEnableNV(VkCommandBuffer, VkBool32) {}
void vkCmdSetCoverageToColorLocationNV(VkCommandBuffer, uint32_t) {}
void vkCmdSetExtraPrimitiveOverestimationSizeEXT(VkCommandBuffer, float) {}
void vkCmdSetRepresentativeFragmentTestEnableNV(VkCommandBuffer, VkBool32) {}
void vkCmdSetSampleLocationsEnableEXT(VkCommandBuffer, VkBool32) {}
void vkCmdSetShadingRateImageEnableNV(VkCommandBuffer, VkBool32) {}
void vkCmdSetViewportSwizzleNV(VkCommandBuffer, uint32_t, uint32_t, const VkViewportSwizzleNV*) {}
void vkCmdSetViewportWScalingEnableNV(VkCommandBuffer, VkBool32) {}

}  // namespace weir::icd
