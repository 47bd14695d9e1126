#pragma once

#include <cstdint>

namespace weir {

/// Invocations that run side by side, and so the subgroup size. It is the same on every CPU, which keeps results the
/// same: a value fills one AVX-512 register, two AVX2 registers or four SSE registers.
inline constexpr uint32_t kLanes = 16;

inline constexpr uint32_t kMaxDescriptorSets = 8;
inline constexpr uint32_t kMaxPushConstantBytes = 256;

inline constexpr uint32_t kMaxVertexBindings = 32;
inline constexpr uint32_t kMaxVertexAttributes = 32;
/// Four-component locations between two stages.
inline constexpr uint32_t kMaxLocations = 160;
inline constexpr uint32_t kMaxClipDistances = 8;
inline constexpr uint32_t kMaxPatchVertices = 32;
inline constexpr uint32_t kMaxTessellationLevel = 64;
inline constexpr uint32_t kMaxGeometryInvocations = 32;
inline constexpr uint32_t kMaxGeometryVertices = 1024;

inline constexpr uint32_t kMaxStreams = 16;
inline constexpr uint32_t kMaxCaptureBuffers = 8;
inline constexpr uint32_t kMaxCaptureStride = 4096;

inline constexpr uint32_t kMaxViewports = 16;
inline constexpr uint32_t kMaxViews = 16;
inline constexpr uint32_t kMaxColorAttachments = 8;
inline constexpr uint32_t kMaxSamples = 8;
inline constexpr uint32_t kMaxImageSize = 16384;
inline constexpr uint32_t kMaxImageLayers = 2048;
inline constexpr uint32_t kSubpixelBits = 8;
inline constexpr float kMaxPointSize = 1024;
inline constexpr float kMaxLineWidth = 256;

inline constexpr uint32_t kMaxWorkgroupInvocations = 1024;
inline constexpr uint32_t kMaxSharedMemoryBytes = 65536;

}  // namespace weir
