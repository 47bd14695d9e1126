#include "icd/device/properties.hpp"

#include <algorithm>
#include <bit>
#include <cstdio>
#include <cstring>
#include <string_view>

#include "base/hash.hpp"
#include "base/limits.hpp"
#include "base/settings.hpp"
#include "icd/device/physical_device.hpp"
#include "icd/pipelines/shader_binary.hpp"
#include "icd/structs.hpp"
#include "jit/texel/image_data.hpp"

namespace weir::icd {
namespace {

constexpr uint32_t kDriverVersion = VK_MAKE_API_VERSION(0, WEIR_MAJOR, WEIR_MINOR, WEIR_PATCH);
constexpr uint32_t kComponents = 4 * kMaxLocations;
constexpr uint32_t kMaxDynamicBuffers = 64;
constexpr uint32_t kMaxInlineBlocks = 32;
constexpr VkDeviceSize kBufferOffsetAlignment = 16;

constexpr VkPhysicalDeviceLimits kLimits{
    .maxImageDimension1D = kMaxImageSize,
    .maxImageDimension2D = kMaxImageSize,
    .maxImageDimension3D = kMaxImageSize3D,
    .maxImageDimensionCube = kMaxImageSize,
    .maxImageArrayLayers = kMaxImageLayers,
    .maxTexelBufferElements = jit::kMaxTexelBufferElements,
    .maxUniformBufferRange = 65536,
    .maxStorageBufferRange = kMaxBufferRange,
    .maxPushConstantsSize = kMaxPushConstantBytes,
    .maxMemoryAllocationCount = 1U << 20,
    .maxSamplerAllocationCount = 1U << 20,
    .bufferImageGranularity = 1,
    .sparseAddressSpaceSize = 0,
    .maxBoundDescriptorSets = kMaxDescriptorSets,
    .maxPerStageDescriptorSamplers = kMaxDescriptors,
    .maxPerStageDescriptorUniformBuffers = kMaxDescriptors,
    .maxPerStageDescriptorStorageBuffers = kMaxDescriptors,
    .maxPerStageDescriptorSampledImages = kMaxDescriptors,
    .maxPerStageDescriptorStorageImages = kMaxDescriptors,
    .maxPerStageDescriptorInputAttachments = kMaxDescriptors,
    .maxPerStageResources = kMaxDescriptors,
    .maxDescriptorSetSamplers = kMaxDescriptors,
    .maxDescriptorSetUniformBuffers = kMaxDescriptors,
    .maxDescriptorSetUniformBuffersDynamic = kMaxDynamicBuffers,
    .maxDescriptorSetStorageBuffers = kMaxDescriptors,
    .maxDescriptorSetStorageBuffersDynamic = kMaxDynamicBuffers,
    .maxDescriptorSetSampledImages = kMaxDescriptors,
    .maxDescriptorSetStorageImages = kMaxDescriptors,
    .maxDescriptorSetInputAttachments = kMaxDescriptors,
    .maxVertexInputAttributes = kMaxVertexAttributes,
    .maxVertexInputBindings = kMaxVertexBindings,
    .maxVertexInputAttributeOffset = kMaxCaptureStride - 1,
    .maxVertexInputBindingStride = kMaxCaptureStride,
    .maxVertexOutputComponents = kComponents,
    .maxTessellationGenerationLevel = kMaxTessellationLevel,
    .maxTessellationPatchSize = kMaxPatchVertices,
    .maxTessellationControlPerVertexInputComponents = 128,
    .maxTessellationControlPerVertexOutputComponents = 128,
    .maxTessellationControlPerPatchOutputComponents = 128,
    .maxTessellationControlTotalOutputComponents = 128 * (kMaxPatchVertices + 1),
    .maxTessellationEvaluationInputComponents = 128,
    .maxTessellationEvaluationOutputComponents = 128,
    .maxGeometryShaderInvocations = kMaxGeometryInvocations,
    .maxGeometryInputComponents = 128,
    .maxGeometryOutputComponents = kComponents,
    .maxGeometryOutputVertices = kMaxGeometryVertices,
    .maxGeometryTotalOutputComponents = 4096,
    .maxFragmentInputComponents = 128,
    .maxFragmentOutputAttachments = kMaxColorAttachments,
    .maxFragmentDualSrcAttachments = 1,
    .maxFragmentCombinedOutputResources = kMaxDescriptors,
    .maxComputeSharedMemorySize = kMaxSharedMemoryBytes,
    .maxComputeWorkGroupCount = {65535, 65535, 65535},
    .maxComputeWorkGroupInvocations = kMaxWorkgroupInvocations,
    .maxComputeWorkGroupSize = {kMaxWorkgroupInvocations, kMaxWorkgroupInvocations, kMaxWorkgroupInvocations},
    .subPixelPrecisionBits = kSubpixelBits,
    .subTexelPrecisionBits = jit::kSubtexelBits,
    .mipmapPrecisionBits = jit::kSubtexelBits,
    .maxDrawIndexedIndexValue = UINT32_MAX,
    .maxDrawIndirectCount = UINT32_MAX,
    .maxSamplerLodBias = jit::kMaxLodBias,
    .maxSamplerAnisotropy = jit::kMaxAnisotropy,
    .maxViewports = kMaxViewports,
    .maxViewportDimensions = {kMaxImageSize, kMaxImageSize},
    .viewportBoundsRange = {-2.0F * kMaxImageSize, 2.0F * kMaxImageSize - 1},
    .viewportSubPixelBits = kSubpixelBits,
    .minMemoryMapAlignment = kMemoryAlignment,
    .minTexelBufferOffsetAlignment = kBufferOffsetAlignment,
    .minUniformBufferOffsetAlignment = kBufferOffsetAlignment,
    .minStorageBufferOffsetAlignment = kBufferOffsetAlignment,
    .minTexelOffset = jit::kMinTexelOffset,
    .maxTexelOffset = jit::kMaxTexelOffset,
    .minTexelGatherOffset = jit::kMinTexelOffset,
    .maxTexelGatherOffset = jit::kMaxTexelOffset,
    .minInterpolationOffset = -0.5F,
    .maxInterpolationOffset = 0.5F,
    .subPixelInterpolationOffsetBits = kSubpixelBits,
    .maxFramebufferWidth = kMaxImageSize,
    .maxFramebufferHeight = kMaxImageSize,
    .maxFramebufferLayers = kMaxImageLayers,
    .framebufferColorSampleCounts = kSampleCounts,
    .framebufferDepthSampleCounts = kSampleCounts,
    .framebufferStencilSampleCounts = kSampleCounts,
    .framebufferNoAttachmentsSampleCounts = kSampleCounts,
    .maxColorAttachments = kMaxColorAttachments,
    .sampledImageColorSampleCounts = kSampleCounts,
    .sampledImageIntegerSampleCounts = kSampleCounts,
    .sampledImageDepthSampleCounts = kSampleCounts,
    .sampledImageStencilSampleCounts = kSampleCounts,
    .storageImageSampleCounts = kSampleCounts,
    .maxSampleMaskWords = 1,
    .timestampComputeAndGraphics = VK_TRUE,
    .timestampPeriod = 1,
    .maxClipDistances = kMaxClipDistances,
    .maxCullDistances = kMaxClipDistances,
    .maxCombinedClipAndCullDistances = kMaxClipDistances,
    .discreteQueuePriorities = 2,
    .pointSizeRange = {1, kMaxPointSize},
    .lineWidthRange = {1, kMaxLineWidth},
    .pointSizeGranularity = 2.0F / (1 << kSubpixelBits),
    .lineWidthGranularity = 2.0F / (1 << kSubpixelBits),
    .strictLines = VK_TRUE,
    .standardSampleLocations = VK_TRUE,
    .optimalBufferCopyOffsetAlignment = kMemoryAlignment,
    .optimalBufferCopyRowPitchAlignment = 1,
    .nonCoherentAtomSize = kMemoryAlignment,
};

Uuid uuidOf(std::string_view name, uint32_t version) { return std::bit_cast<Uuid>(Hash().withAll(name).with(version)); }

void store(const Uuid& uuid, std::span<uint8_t, VK_UUID_SIZE> destination) {
  std::ranges::copy(uuid, destination.begin());
}

const char* nameOf(CpuLevel level) {
  switch (level) {
    case CpuLevel::Avx512: return "AVX-512";
    case CpuLevel::Avx2: return "AVX2";
    default: return "SSE4.2";
  }
}

VkPhysicalDeviceVulkan11Properties vulkan11Properties() {
  VkPhysicalDeviceVulkan11Properties properties{
      .subgroupSize = kLanes,
      .subgroupSupportedStages = VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT,
      .subgroupSupportedOperations = VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_VOTE_BIT |
                                     VK_SUBGROUP_FEATURE_ARITHMETIC_BIT | VK_SUBGROUP_FEATURE_BALLOT_BIT |
                                     VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_RELATIVE_BIT |
                                     VK_SUBGROUP_FEATURE_CLUSTERED_BIT | VK_SUBGROUP_FEATURE_QUAD_BIT,
      .subgroupQuadOperationsInAllStages = VK_TRUE,
      .pointClippingBehavior = VK_POINT_CLIPPING_BEHAVIOR_USER_CLIP_PLANES_ONLY,
      .maxMultiviewViewCount = kMaxViews,
      .maxMultiviewInstanceIndex = INT32_MAX,
      .maxPerSetDescriptors = kMaxDescriptors,
      .maxMemoryAllocationSize = maxAllocationSize(),
  };
  store(uuidOf("Weir device", 0), properties.deviceUUID);
  store(uuidOf("Weir driver", kDriverVersion), properties.driverUUID);
  return properties;
}

VkPhysicalDeviceVulkan12Properties vulkan12Properties() {
  constexpr VkResolveModeFlags kResolveModes =
      VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT | VK_RESOLVE_MODE_MAX_BIT;
  // Weir is neither registered nor certified, so its driver ID is zero, as is this unless the user overrides it.
  const auto [major, minor, subminor, patch] = settings().conformanceVersion;
  VkPhysicalDeviceVulkan12Properties properties{
      .conformanceVersion = {major, minor, subminor, patch},
      .denormBehaviorIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL,
      .roundingModeIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL,
      .shaderSignedZeroInfNanPreserveFloat16 = VK_TRUE,
      .shaderSignedZeroInfNanPreserveFloat32 = VK_TRUE,
      .shaderSignedZeroInfNanPreserveFloat64 = VK_TRUE,
      .shaderDenormPreserveFloat16 = VK_TRUE,
      .shaderDenormPreserveFloat32 = VK_TRUE,
      .shaderDenormPreserveFloat64 = VK_TRUE,
      .shaderRoundingModeRTEFloat16 = VK_TRUE,
      .shaderRoundingModeRTEFloat32 = VK_TRUE,
      .shaderRoundingModeRTEFloat64 = VK_TRUE,
      .maxUpdateAfterBindDescriptorsInAllPools = UINT32_MAX,
      .robustBufferAccessUpdateAfterBind = VK_TRUE,
      .maxPerStageDescriptorUpdateAfterBindSamplers = kMaxDescriptors,
      .maxPerStageDescriptorUpdateAfterBindUniformBuffers = kMaxDescriptors,
      .maxPerStageDescriptorUpdateAfterBindStorageBuffers = kMaxDescriptors,
      .maxPerStageDescriptorUpdateAfterBindSampledImages = kMaxDescriptors,
      .maxPerStageDescriptorUpdateAfterBindStorageImages = kMaxDescriptors,
      .maxPerStageDescriptorUpdateAfterBindInputAttachments = kMaxDescriptors,
      .maxPerStageUpdateAfterBindResources = kMaxDescriptors,
      .maxDescriptorSetUpdateAfterBindSamplers = kMaxDescriptors,
      .maxDescriptorSetUpdateAfterBindUniformBuffers = kMaxDescriptors,
      .maxDescriptorSetUpdateAfterBindUniformBuffersDynamic = kMaxDynamicBuffers,
      .maxDescriptorSetUpdateAfterBindStorageBuffers = kMaxDescriptors,
      .maxDescriptorSetUpdateAfterBindStorageBuffersDynamic = kMaxDynamicBuffers,
      .maxDescriptorSetUpdateAfterBindSampledImages = kMaxDescriptors,
      .maxDescriptorSetUpdateAfterBindStorageImages = kMaxDescriptors,
      .maxDescriptorSetUpdateAfterBindInputAttachments = kMaxDescriptors,
      .supportedDepthResolveModes = kResolveModes | VK_RESOLVE_MODE_AVERAGE_BIT,
      .supportedStencilResolveModes = kResolveModes,
      .independentResolveNone = VK_TRUE,
      .independentResolve = VK_TRUE,
      .filterMinmaxSingleComponentFormats = VK_TRUE,
      .filterMinmaxImageComponentMapping = VK_TRUE,
      .maxTimelineSemaphoreValueDifference = UINT64_MAX,
      .framebufferIntegerColorSampleCounts = kSampleCounts,
  };
  std::snprintf(properties.driverName, sizeof properties.driverName, "Weir");
  std::snprintf(properties.driverInfo, sizeof properties.driverInfo, "Weir %d.%d.%d", WEIR_MAJOR, WEIR_MINOR,
                WEIR_PATCH);
  return properties;
}

constexpr VkPhysicalDeviceVulkan13Properties kVulkan13Properties{
    .minSubgroupSize = kLanes,
    .maxSubgroupSize = kLanes,
    .maxComputeWorkgroupSubgroups = kMaxWorkgroupInvocations / kLanes,
    .requiredSubgroupSizeStages = VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT,
    .maxInlineUniformBlockSize = kMaxInlineBlockBytes,
    .maxPerStageDescriptorInlineUniformBlocks = kMaxInlineBlocks,
    .maxPerStageDescriptorUpdateAfterBindInlineUniformBlocks = kMaxInlineBlocks,
    .maxDescriptorSetInlineUniformBlocks = kMaxInlineBlocks,
    .maxDescriptorSetUpdateAfterBindInlineUniformBlocks = kMaxInlineBlocks,
    .maxInlineUniformTotalSize = kMaxInlineBlocks * kMaxInlineBlockBytes,
    .storageTexelBufferOffsetAlignmentBytes = kBufferOffsetAlignment,
    .storageTexelBufferOffsetSingleTexelAlignment = VK_TRUE,
    .uniformTexelBufferOffsetAlignmentBytes = kBufferOffsetAlignment,
    .uniformTexelBufferOffsetSingleTexelAlignment = VK_TRUE,
};

/// A struct that was promoted to a core version is a run of that version's members, from the one at `offset`.
template <typename Struct, typename Core>
void fillPromoted(void* chain, const Core& core, size_t offset) {
  if (Struct* output = findOutput<Struct>(chain)) {
    std::memcpy(reinterpret_cast<std::byte*>(output) + sizeof(VkBaseOutStructure),
                reinterpret_cast<const std::byte*>(&core) + offset, sizeof(Struct) - sizeof(VkBaseOutStructure));
  }
}

void fillVulkan11(void* chain) {
  using Core = VkPhysicalDeviceVulkan11Properties;
  static const Core core = vulkan11Properties();
  fillOutput(chain, core);
  fillPromoted<VkPhysicalDeviceIDProperties>(chain, core, offsetof(Core, deviceUUID));
  fillPromoted<VkPhysicalDeviceSubgroupProperties>(chain, core, offsetof(Core, subgroupSize));
  fillPromoted<VkPhysicalDevicePointClippingProperties>(chain, core, offsetof(Core, pointClippingBehavior));
  fillPromoted<VkPhysicalDeviceMultiviewProperties>(chain, core, offsetof(Core, maxMultiviewViewCount));
  fillPromoted<VkPhysicalDeviceProtectedMemoryProperties>(chain, core, offsetof(Core, protectedNoFault));
  fillPromoted<VkPhysicalDeviceMaintenance3Properties>(chain, core, offsetof(Core, maxPerSetDescriptors));
}

void fillVulkan12(void* chain) {
  using Core = VkPhysicalDeviceVulkan12Properties;
  static const Core core = vulkan12Properties();
  fillOutput(chain, core);
  fillPromoted<VkPhysicalDeviceDriverProperties>(chain, core, offsetof(Core, driverID));
  fillPromoted<VkPhysicalDeviceFloatControlsProperties>(chain, core, offsetof(Core, denormBehaviorIndependence));
  fillPromoted<VkPhysicalDeviceDescriptorIndexingProperties>(chain, core,
                                                             offsetof(Core, maxUpdateAfterBindDescriptorsInAllPools));
  fillPromoted<VkPhysicalDeviceDepthStencilResolveProperties>(chain, core, offsetof(Core, supportedDepthResolveModes));
  fillPromoted<VkPhysicalDeviceSamplerFilterMinmaxProperties>(chain, core,
                                                              offsetof(Core, filterMinmaxSingleComponentFormats));
  fillPromoted<VkPhysicalDeviceTimelineSemaphoreProperties>(chain, core,
                                                            offsetof(Core, maxTimelineSemaphoreValueDifference));
}

void fillVulkan13(void* chain) {
  using Core = VkPhysicalDeviceVulkan13Properties;
  Core core = kVulkan13Properties;
  core.maxBufferSize = maxAllocationSize();
  fillOutput(chain, core);
  fillPromoted<VkPhysicalDeviceSubgroupSizeControlProperties>(chain, core, offsetof(Core, minSubgroupSize));
  fillPromoted<VkPhysicalDeviceInlineUniformBlockProperties>(chain, core, offsetof(Core, maxInlineUniformBlockSize));
  fillPromoted<VkPhysicalDeviceShaderIntegerDotProductProperties>(
      chain, core, offsetof(Core, integerDotProduct8BitUnsignedAccelerated));
  fillPromoted<VkPhysicalDeviceTexelBufferAlignmentProperties>(chain, core,
                                                               offsetof(Core, storageTexelBufferOffsetAlignmentBytes));
  fillPromoted<VkPhysicalDeviceMaintenance4Properties>(chain, core, offsetof(Core, maxBufferSize));
}

void fillExtensions(void* chain) {
  fillOutput<VkPhysicalDeviceTransformFeedbackPropertiesEXT>(chain,
                                                             {.maxTransformFeedbackStreams = settings().streams,
                                                              .maxTransformFeedbackBuffers = kMaxCaptureBuffers,
                                                              .maxTransformFeedbackBufferSize = maxAllocationSize(),
                                                              .maxTransformFeedbackStreamDataSize = kMaxCaptureStride,
                                                              .maxTransformFeedbackBufferDataSize = kMaxCaptureStride,
                                                              .maxTransformFeedbackBufferDataStride = kMaxCaptureStride,
                                                              .transformFeedbackQueries = VK_TRUE,
                                                              .transformFeedbackStreamsLinesTriangles = VK_TRUE,
                                                              .transformFeedbackRasterizationStreamSelect = VK_TRUE,
                                                              .transformFeedbackDraw = VK_TRUE});
  fillOutput<VkPhysicalDeviceProvokingVertexPropertiesEXT>(
      chain,
      {.provokingVertexModePerPipeline = VK_TRUE, .transformFeedbackPreservesTriangleFanProvokingVertex = VK_TRUE});
  fillOutput<VkPhysicalDeviceCustomBorderColorPropertiesEXT>(
      chain, {.maxCustomBorderColorSamplers = kLimits.maxSamplerAllocationCount});
  fillOutput<VkPhysicalDeviceExtendedDynamicState3PropertiesEXT>(chain,
                                                                 {.dynamicPrimitiveTopologyUnrestricted = VK_TRUE});
  fillOutput<VkPhysicalDeviceGraphicsPipelineLibraryPropertiesEXT>(
      chain, {.graphicsPipelineLibraryFastLinking = VK_TRUE,
              .graphicsPipelineLibraryIndependentInterpolationDecoration = VK_TRUE});
  fillOutput<VkPhysicalDeviceLineRasterizationPropertiesEXT>(chain, {.lineSubPixelPrecisionBits = kSubpixelBits});
  fillOutput<VkPhysicalDeviceMaintenance5PropertiesKHR>(chain, {.depthStencilSwizzleOneSupport = VK_TRUE});
  fillOutput<VkPhysicalDeviceMultiDrawPropertiesEXT>(chain, {.maxMultiDrawCount = 2048});
  fillOutput<VkPhysicalDevicePushDescriptorPropertiesKHR>(chain, {.maxPushDescriptors = 32});
  fillOutput<VkPhysicalDeviceRobustness2PropertiesEXT>(
      chain, {.robustStorageBufferAccessSizeAlignment = 1, .robustUniformBufferAccessSizeAlignment = 1});
  fillOutput<VkPhysicalDeviceVertexAttributeDivisorPropertiesEXT>(chain, {.maxVertexAttribDivisor = UINT32_MAX});
  if (auto* shaderObject = findOutput<VkPhysicalDeviceShaderObjectPropertiesEXT>(chain)) {
    store(uuidOf("Weir shader binary", 0), shaderObject->shaderBinaryUUID);
    shaderObject->shaderBinaryVersion = kShaderBinaryVersion;
  }
}

}  // namespace

Uuid pipelineCacheUuid() { return uuidOf("Weir pipeline cache", kDriverVersion); }

void vkGetPhysicalDeviceProperties(VkPhysicalDevice /*device*/, VkPhysicalDeviceProperties* properties) {
  *properties = {.apiVersion = kApiVersion,
                 .driverVersion = kDriverVersion,
                 .vendorID = kVendorId,
                 .deviceID = kDeviceId,
                 .deviceType = VK_PHYSICAL_DEVICE_TYPE_CPU,
                 .limits = kLimits};
  const uint32_t threads = settings().threads;
  std::snprintf(properties->deviceName, sizeof properties->deviceName, "Weir (%s, %u %s)", nameOf(settings().cpu),
                threads, threads == 1 ? "thread" : "threads");
  store(pipelineCacheUuid(), properties->pipelineCacheUUID);
}

void vkGetPhysicalDeviceProperties2(VkPhysicalDevice device, VkPhysicalDeviceProperties2* properties) {
  vkGetPhysicalDeviceProperties(device, &properties->properties);
  fillVulkan11(properties->pNext);
  fillVulkan12(properties->pNext);
  fillVulkan13(properties->pNext);
  fillExtensions(properties->pNext);
}

}  // namespace weir::icd
