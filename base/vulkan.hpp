#pragma once

#include <vulkan/vulkan_core.h>

// What Weir uses of the extensions that are newer than Debian 12's headers. Newer headers declare it themselves.

#ifndef VK_KHR_map_memory2
#define VK_KHR_map_memory2 1
#define VK_KHR_MAP_MEMORY_2_SPEC_VERSION 1
#define VK_KHR_MAP_MEMORY_2_EXTENSION_NAME "VK_KHR_map_memory2"

inline constexpr auto VK_STRUCTURE_TYPE_MEMORY_MAP_INFO_KHR = static_cast<VkStructureType>(1000271000);
inline constexpr auto VK_STRUCTURE_TYPE_MEMORY_UNMAP_INFO_KHR = static_cast<VkStructureType>(1000271001);

struct VkMemoryMapInfoKHR {
  VkStructureType sType;
  const void* pNext;
  VkMemoryMapFlags flags;
  VkDeviceMemory memory;
  VkDeviceSize offset;
  VkDeviceSize size;
};

struct VkMemoryUnmapInfoKHR {
  VkStructureType sType;
  const void* pNext;
  VkFlags flags;
  VkDeviceMemory memory;
};

using PFN_vkMapMemory2KHR = VkResult(VKAPI_PTR*)(VkDevice, const VkMemoryMapInfoKHR*, void**);
using PFN_vkUnmapMemory2KHR = VkResult(VKAPI_PTR*)(VkDevice, const VkMemoryUnmapInfoKHR*);
#endif

#ifndef VK_KHR_maintenance5
#define VK_KHR_maintenance5 1
#define VK_KHR_MAINTENANCE_5_SPEC_VERSION 1
#define VK_KHR_MAINTENANCE_5_EXTENSION_NAME "VK_KHR_maintenance5"

inline constexpr auto VK_FORMAT_A1B5G5R5_UNORM_PACK16_KHR = static_cast<VkFormat>(1000470000);
inline constexpr auto VK_FORMAT_A8_UNORM_KHR = static_cast<VkFormat>(1000470001);
inline constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES_KHR =
    static_cast<VkStructureType>(1000470000);
inline constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_PROPERTIES_KHR =
    static_cast<VkStructureType>(1000470001);
inline constexpr auto VK_STRUCTURE_TYPE_RENDERING_AREA_INFO_KHR = static_cast<VkStructureType>(1000470003);
inline constexpr auto VK_STRUCTURE_TYPE_DEVICE_IMAGE_SUBRESOURCE_INFO_KHR = static_cast<VkStructureType>(1000470004);
inline constexpr auto VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO_KHR =
    static_cast<VkStructureType>(1000470005);
inline constexpr auto VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR = static_cast<VkStructureType>(1000470006);
inline constexpr auto VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2_KHR = static_cast<VkStructureType>(1000338002);
inline constexpr auto VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2_KHR = static_cast<VkStructureType>(1000338003);

// The low 32 bits of each are those of the older flags.
using VkPipelineCreateFlags2KHR = VkFlags64;
using VkBufferUsageFlags2KHR = VkFlags64;
using VkImageSubresource2KHR = VkImageSubresource2EXT;
using VkSubresourceLayout2KHR = VkSubresourceLayout2EXT;

struct VkPhysicalDeviceMaintenance5FeaturesKHR {
  VkStructureType sType;
  void* pNext;
  VkBool32 maintenance5;
};

struct VkPhysicalDeviceMaintenance5PropertiesKHR {
  VkStructureType sType;
  void* pNext;
  VkBool32 earlyFragmentMultisampleCoverageAfterSampleCounting;
  VkBool32 earlyFragmentSampleMaskTestBeforeSampleCounting;
  VkBool32 depthStencilSwizzleOneSupport;
  VkBool32 polygonModePointSize;
  VkBool32 nonStrictSinglePixelWideLinesUseParallelogram;
  VkBool32 nonStrictWideLinesUseParallelogram;
};

struct VkRenderingAreaInfoKHR {
  VkStructureType sType;
  const void* pNext;
  uint32_t viewMask;
  uint32_t colorAttachmentCount;
  const VkFormat* pColorAttachmentFormats;
  VkFormat depthAttachmentFormat;
  VkFormat stencilAttachmentFormat;
};

struct VkDeviceImageSubresourceInfoKHR {
  VkStructureType sType;
  const void* pNext;
  const VkImageCreateInfo* pCreateInfo;
  const VkImageSubresource2KHR* pSubresource;
};

struct VkPipelineCreateFlags2CreateInfoKHR {
  VkStructureType sType;
  const void* pNext;
  VkPipelineCreateFlags2KHR flags;
};

struct VkBufferUsageFlags2CreateInfoKHR {
  VkStructureType sType;
  const void* pNext;
  VkBufferUsageFlags2KHR usage;
};

using PFN_vkCmdBindIndexBuffer2KHR = void(VKAPI_PTR*)(VkCommandBuffer, VkBuffer, VkDeviceSize offset, VkDeviceSize size,
                                                      VkIndexType);
using PFN_vkGetRenderingAreaGranularityKHR = void(VKAPI_PTR*)(VkDevice, const VkRenderingAreaInfoKHR*, VkExtent2D*);
using PFN_vkGetDeviceImageSubresourceLayoutKHR = void(VKAPI_PTR*)(VkDevice, const VkDeviceImageSubresourceInfoKHR*,
                                                                  VkSubresourceLayout2KHR*);
using PFN_vkGetImageSubresourceLayout2KHR = void(VKAPI_PTR*)(VkDevice, VkImage, const VkImageSubresource2KHR*,
                                                             VkSubresourceLayout2KHR*);
#endif

#ifndef VK_EXT_shader_object
#define VK_EXT_shader_object 1
#define VK_EXT_SHADER_OBJECT_SPEC_VERSION 1
#define VK_EXT_SHADER_OBJECT_EXTENSION_NAME "VK_EXT_shader_object"

VK_DEFINE_NON_DISPATCHABLE_HANDLE(VkShaderEXT)

inline constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT =
    static_cast<VkStructureType>(1000482000);
inline constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_PROPERTIES_EXT =
    static_cast<VkStructureType>(1000482001);
inline constexpr auto VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT = static_cast<VkStructureType>(1000482002);
inline constexpr auto VK_OBJECT_TYPE_SHADER_EXT = static_cast<VkObjectType>(1000482000);
inline constexpr auto VK_INCOMPATIBLE_SHADER_BINARY_EXT = static_cast<VkResult>(1000482000);

using VkShaderCreateFlagsEXT = VkFlags;
enum VkShaderCreateFlagBitsEXT { VK_SHADER_CREATE_LINK_STAGE_BIT_EXT = 1 };
enum VkShaderCodeTypeEXT { VK_SHADER_CODE_TYPE_BINARY_EXT = 0, VK_SHADER_CODE_TYPE_SPIRV_EXT = 1 };

struct VkPhysicalDeviceShaderObjectFeaturesEXT {
  VkStructureType sType;
  void* pNext;
  VkBool32 shaderObject;
};

struct VkPhysicalDeviceShaderObjectPropertiesEXT {
  VkStructureType sType;
  void* pNext;
  uint8_t shaderBinaryUUID[VK_UUID_SIZE];
  uint32_t shaderBinaryVersion;
};

struct VkShaderCreateInfoEXT {
  VkStructureType sType;
  const void* pNext;
  VkShaderCreateFlagsEXT flags;
  VkShaderStageFlagBits stage;
  VkShaderStageFlags nextStage;
  VkShaderCodeTypeEXT codeType;
  size_t codeSize;
  const void* pCode;
  const char* pName;
  uint32_t setLayoutCount;
  const VkDescriptorSetLayout* pSetLayouts;
  uint32_t pushConstantRangeCount;
  const VkPushConstantRange* pPushConstantRanges;
  const VkSpecializationInfo* pSpecializationInfo;
};

using PFN_vkCreateShadersEXT = VkResult(VKAPI_PTR*)(VkDevice, uint32_t count, const VkShaderCreateInfoEXT*,
                                                    const VkAllocationCallbacks*, VkShaderEXT*);
using PFN_vkDestroyShaderEXT = void(VKAPI_PTR*)(VkDevice, VkShaderEXT, const VkAllocationCallbacks*);
using PFN_vkGetShaderBinaryDataEXT = VkResult(VKAPI_PTR*)(VkDevice, VkShaderEXT, size_t* size, void* data);
using PFN_vkCmdBindShadersEXT = void(VKAPI_PTR*)(VkCommandBuffer, uint32_t count, const VkShaderStageFlagBits*,
                                                 const VkShaderEXT*);
#endif

#ifndef VK_KHR_device_address_commands
#define VK_KHR_device_address_commands 1
#define VK_KHR_DEVICE_ADDRESS_COMMANDS_SPEC_VERSION 1
#define VK_KHR_DEVICE_ADDRESS_COMMANDS_EXTENSION_NAME "VK_KHR_device_address_commands"

inline constexpr auto VK_STRUCTURE_TYPE_DEVICE_MEMORY_COPY_KHR = static_cast<VkStructureType>(1000318000);
inline constexpr auto VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_INFO_KHR = static_cast<VkStructureType>(1000318001);
inline constexpr auto VK_STRUCTURE_TYPE_DEVICE_MEMORY_IMAGE_COPY_KHR = static_cast<VkStructureType>(1000318002);
inline constexpr auto VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_IMAGE_INFO_KHR = static_cast<VkStructureType>(1000318003);
inline constexpr auto VK_STRUCTURE_TYPE_MEMORY_RANGE_BARRIERS_INFO_KHR = static_cast<VkStructureType>(1000318004);
inline constexpr auto VK_STRUCTURE_TYPE_MEMORY_RANGE_BARRIER_KHR = static_cast<VkStructureType>(1000318005);
inline constexpr auto VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_ADDRESS_COMMANDS_FEATURES_KHR =
    static_cast<VkStructureType>(1000318006);
inline constexpr auto VK_STRUCTURE_TYPE_BIND_INDEX_BUFFER_3_INFO_KHR = static_cast<VkStructureType>(1000318007);
inline constexpr auto VK_STRUCTURE_TYPE_BIND_VERTEX_BUFFER_3_INFO_KHR = static_cast<VkStructureType>(1000318008);
inline constexpr auto VK_STRUCTURE_TYPE_DRAW_INDIRECT_2_INFO_KHR = static_cast<VkStructureType>(1000318009);
inline constexpr auto VK_STRUCTURE_TYPE_DRAW_INDIRECT_COUNT_2_INFO_KHR = static_cast<VkStructureType>(1000318010);
inline constexpr auto VK_STRUCTURE_TYPE_DISPATCH_INDIRECT_2_INFO_KHR = static_cast<VkStructureType>(1000318011);
inline constexpr auto VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_2_EXT =
    static_cast<VkStructureType>(1000318012);
inline constexpr auto VK_STRUCTURE_TYPE_BIND_TRANSFORM_FEEDBACK_BUFFER_2_INFO_EXT =
    static_cast<VkStructureType>(1000318013);

using VkAddressCommandFlagsKHR = VkFlags;
enum VkAddressCommandFlagBitsKHR {
  VK_ADDRESS_COMMAND_FULLY_BOUND_BIT_KHR = 0x2,
  VK_ADDRESS_COMMAND_STORAGE_BUFFER_USAGE_BIT_KHR = 0x4,
  VK_ADDRESS_COMMAND_UNKNOWN_STORAGE_BUFFER_USAGE_BIT_KHR = 0x8,
  VK_ADDRESS_COMMAND_TRANSFORM_FEEDBACK_BUFFER_USAGE_BIT_KHR = 0x10,
  VK_ADDRESS_COMMAND_UNKNOWN_TRANSFORM_FEEDBACK_BUFFER_USAGE_BIT_KHR = 0x20,
};

struct VkPhysicalDeviceDeviceAddressCommandsFeaturesKHR {
  VkStructureType sType;
  void* pNext;
  VkBool32 deviceAddressCommands;
};

struct VkDeviceAddressRangeKHR {
  VkDeviceAddress address;
  VkDeviceSize size;
};

struct VkStridedDeviceAddressRangeKHR {
  VkDeviceAddress address;
  VkDeviceSize size;
  VkDeviceSize stride;
};

struct VkDeviceMemoryCopyKHR {
  VkStructureType sType;
  const void* pNext;
  VkDeviceAddressRangeKHR srcRange;
  VkAddressCommandFlagsKHR srcFlags;
  VkDeviceAddressRangeKHR dstRange;
  VkAddressCommandFlagsKHR dstFlags;
};

struct VkCopyDeviceMemoryInfoKHR {
  VkStructureType sType;
  const void* pNext;
  uint32_t regionCount;
  const VkDeviceMemoryCopyKHR* pRegions;
};

struct VkDeviceMemoryImageCopyKHR {
  VkStructureType sType;
  const void* pNext;
  VkDeviceAddressRangeKHR addressRange;
  VkAddressCommandFlagsKHR addressFlags;
  uint32_t addressRowLength;
  uint32_t addressImageHeight;
  VkImageSubresourceLayers imageSubresource;
  VkImageLayout imageLayout;
  VkOffset3D imageOffset;
  VkExtent3D imageExtent;
};

struct VkCopyDeviceMemoryImageInfoKHR {
  VkStructureType sType;
  const void* pNext;
  VkImage image;
  uint32_t regionCount;
  const VkDeviceMemoryImageCopyKHR* pRegions;
};

struct VkMemoryRangeBarrierKHR {
  VkStructureType sType;
  const void* pNext;
  VkPipelineStageFlags2 srcStageMask;
  VkAccessFlags2 srcAccessMask;
  VkPipelineStageFlags2 dstStageMask;
  VkAccessFlags2 dstAccessMask;
  uint32_t srcQueueFamilyIndex;
  uint32_t dstQueueFamilyIndex;
  VkDeviceAddressRangeKHR addressRange;
  VkAddressCommandFlagsKHR addressFlags;
};

struct VkMemoryRangeBarriersInfoKHR {
  VkStructureType sType;
  const void* pNext;
  uint32_t memoryRangeBarrierCount;
  const VkMemoryRangeBarrierKHR* pMemoryRangeBarriers;
};

struct VkBindIndexBuffer3InfoKHR {
  VkStructureType sType;
  const void* pNext;
  VkDeviceAddressRangeKHR addressRange;
  VkAddressCommandFlagsKHR addressFlags;
  VkIndexType indexType;
};

struct VkBindVertexBuffer3InfoKHR {
  VkStructureType sType;
  const void* pNext;
  VkBool32 setStride;
  VkStridedDeviceAddressRangeKHR addressRange;
  VkAddressCommandFlagsKHR addressFlags;
};

struct VkDrawIndirect2InfoKHR {
  VkStructureType sType;
  const void* pNext;
  VkStridedDeviceAddressRangeKHR addressRange;
  VkAddressCommandFlagsKHR addressFlags;
  uint32_t drawCount;
};

struct VkDrawIndirectCount2InfoKHR {
  VkStructureType sType;
  const void* pNext;
  VkStridedDeviceAddressRangeKHR addressRange;
  VkAddressCommandFlagsKHR addressFlags;
  VkDeviceAddressRangeKHR countAddressRange;
  VkAddressCommandFlagsKHR countAddressFlags;
  uint32_t maxDrawCount;
};

struct VkDispatchIndirect2InfoKHR {
  VkStructureType sType;
  const void* pNext;
  VkDeviceAddressRangeKHR addressRange;
  VkAddressCommandFlagsKHR addressFlags;
};

struct VkConditionalRenderingBeginInfo2EXT {
  VkStructureType sType;
  const void* pNext;
  VkDeviceAddressRangeKHR addressRange;
  VkAddressCommandFlagsKHR addressFlags;
  VkConditionalRenderingFlagsEXT flags;
};

struct VkBindTransformFeedbackBuffer2InfoEXT {
  VkStructureType sType;
  const void* pNext;
  VkDeviceAddressRangeKHR addressRange;
  VkAddressCommandFlagsKHR addressFlags;
};

using PFN_vkCmdBindIndexBuffer3KHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkBindIndexBuffer3InfoKHR*);
using PFN_vkCmdBindVertexBuffers3KHR = void(VKAPI_PTR*)(VkCommandBuffer, uint32_t first, uint32_t count,
                                                        const VkBindVertexBuffer3InfoKHR*);
using PFN_vkCmdDrawIndirect2KHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDrawIndirect2InfoKHR*);
using PFN_vkCmdDrawIndirectCount2KHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDrawIndirectCount2InfoKHR*);
using PFN_vkCmdDrawIndexedIndirect2KHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDrawIndirect2InfoKHR*);
using PFN_vkCmdDrawIndexedIndirectCount2KHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDrawIndirectCount2InfoKHR*);
using PFN_vkCmdDispatchIndirect2KHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDispatchIndirect2InfoKHR*);
using PFN_vkCmdCopyMemoryKHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkCopyDeviceMemoryInfoKHR*);
using PFN_vkCmdCopyMemoryToImageKHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkCopyDeviceMemoryImageInfoKHR*);
using PFN_vkCmdCopyImageToMemoryKHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkCopyDeviceMemoryImageInfoKHR*);
using PFN_vkCmdUpdateMemoryKHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDeviceAddressRangeKHR*,
                                                  VkAddressCommandFlagsKHR, VkDeviceSize size, const void* data);
using PFN_vkCmdFillMemoryKHR = void(VKAPI_PTR*)(VkCommandBuffer, const VkDeviceAddressRangeKHR*,
                                                VkAddressCommandFlagsKHR, uint32_t data);
using PFN_vkCmdCopyQueryPoolResultsToMemoryKHR = void(VKAPI_PTR*)(VkCommandBuffer, VkQueryPool, uint32_t first,
                                                                  uint32_t count, const VkStridedDeviceAddressRangeKHR*,
                                                                  VkAddressCommandFlagsKHR, VkQueryResultFlags);
using PFN_vkCmdBeginConditionalRendering2EXT = void(VKAPI_PTR*)(VkCommandBuffer,
                                                                const VkConditionalRenderingBeginInfo2EXT*);
using PFN_vkCmdBindTransformFeedbackBuffers2EXT = void(VKAPI_PTR*)(VkCommandBuffer, uint32_t first, uint32_t count,
                                                                   const VkBindTransformFeedbackBuffer2InfoEXT*);
using PFN_vkCmdBeginTransformFeedback2EXT = void(VKAPI_PTR*)(VkCommandBuffer, uint32_t first, uint32_t count,
                                                             const VkBindTransformFeedbackBuffer2InfoEXT*);
using PFN_vkCmdEndTransformFeedback2EXT = void(VKAPI_PTR*)(VkCommandBuffer, uint32_t first, uint32_t count,
                                                           const VkBindTransformFeedbackBuffer2InfoEXT*);
using PFN_vkCmdDrawIndirectByteCount2EXT = void(VKAPI_PTR*)(VkCommandBuffer, uint32_t instanceCount,
                                                            uint32_t firstInstance,
                                                            const VkBindTransformFeedbackBuffer2InfoEXT*,
                                                            uint32_t counterOffset, uint32_t vertexStride);
#endif
