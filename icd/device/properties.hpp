#pragma once

#include <array>
#include <cstdint>

#include "base/vulkan.hpp"

/// The properties that other parts of the API layer rely on.
namespace weir::icd {

inline constexpr uint32_t kApiVersion = VK_MAKE_API_VERSION(0, 1, 3, 239);
/// Weir has no registered vendor ID.
inline constexpr uint32_t kVendorId = 0;
inline constexpr uint32_t kDeviceId = 0;

inline constexpr uint32_t kQueueCount = 2;
inline constexpr VkDeviceSize kMaxAllocationBytes = VkDeviceSize{1} << 31;
inline constexpr VkDeviceSize kMemoryAlignment = 64;
inline constexpr uint32_t kMaxBufferRange = 1U << 30;
inline constexpr uint32_t kMaxDescriptors = 1U << 20;
inline constexpr uint32_t kMaxInlineBlockBytes = 4096;
inline constexpr uint32_t kMaxImageSize3D = 2048;
inline constexpr VkSampleCountFlags kSampleCounts =
    VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_2_BIT | VK_SAMPLE_COUNT_4_BIT | VK_SAMPLE_COUNT_8_BIT;

using Uuid = std::array<uint8_t, VK_UUID_SIZE>;
Uuid pipelineCacheUuid();

}  // namespace weir::icd
