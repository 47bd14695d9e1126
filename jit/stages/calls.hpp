#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "base/fiber.hpp"
#include "base/limits.hpp"
#include "jit/descriptor.hpp"

/// What shader routines take. Each is `void(const SomeCall*, WorkerAbi*, std::byte* scratch, uint64_t index)`, and each
/// call starts with its ShaderResources.
namespace weir::jit {

struct ImageArguments;

enum class BadAccess : uint8_t { Byte, Descriptor, Texel, Vertex, Index };

/// The thread's services. Generated code reaches nothing by symbol, so it can be cached as plain bytes.
struct WorkerAbi {
  void (*accessImage)(const Descriptor* image, const Descriptor* sampler, ImageArguments*, WorkerAbi*,
                      uint32_t operation);
  void (*barrier)(FiberGroup*);
  FiberGroup* fibers;
  void (*reportBadAccess)(WorkerAbi*, uint32_t kind, uint32_t subject, int64_t position);
  uint32_t (*isOverdue)(WorkerAbi*);
  uint32_t loopsUntilTimeCheck;
};

using LaneWords = std::array<uint32_t, kLanes>;

/// Records are read in whole slots, and written for whole groups of lanes. Arrays of them need this much spare room.
constexpr size_t recordPadding(size_t stride) { return stride * kLanes + 16; }

struct VertexBuffer {
  const std::byte* data = nullptr;
  uint64_t size = 0;
  uint32_t stride = 0;
  uint32_t divisor = 0;
};

/// An attribute's offset and size together stay below this.
inline constexpr uint32_t kMaxAttributeReach = 65536 + 32;

struct VertexCall {
  ShaderResources resources;
  const uint32_t* vertexIndices = nullptr;  ///< Counted from firstVertex.
  const uint32_t* instances = nullptr;      ///< Counted from baseInstance + firstInstance.
  std::byte* records = nullptr;
  const std::byte* zeros = nullptr;  ///< kMaxAttributeReach bytes, which vertices out of range read.
  /// Between the two routines of a vertex shader that fetches apart: for each group of lanes, four LaneWords for each
  /// location that it reads.
  std::byte* attributes = nullptr;
  uint32_t onlyFetched = 0;  ///< Set by a routine that has filled `attributes`, and not run the shader.
  uint32_t count = 0;
  uint32_t firstVertex = 0;
  uint32_t firstInstance = 0;
  uint32_t isSequential = 0;  ///< Then the vertex indices count up, in the spare lanes too.
  uint32_t baseVertex = 0;
  uint32_t baseInstance = 0;
  uint32_t drawIndex = 0;
  uint32_t viewIndex = 0;
  std::array<VertexBuffer, kMaxVertexBindings> buffers;
};

struct EmittedPrimitive {
  std::array<uint32_t, 3> records;  ///< In the order in which they are captured.
  uint32_t stream;
};

/// For the stages with one primitive a lane. In tessellation control, `index` is the invocation.
struct PrimitiveCall {
  ShaderResources resources;
  const uint32_t* inputSlots = nullptr;  ///< RecordLayout::offsets of the stage before.
  const std::byte* inputRecords = nullptr;
  std::byte* outputs = nullptr;
  uint32_t outputStride = 0;  ///< From one lane's outputs to the next.
  uint32_t laneCount = 0;
  uint32_t inputVertices = 0;
  uint32_t viewIndex = 0;
  LaneWords primitiveIds{};
  LaneWords invocations{};
  std::array<LaneWords, kMaxPatchVertices> inputOffsets{};  ///< Of each vertex's record.

  // For geometry shaders. Records and primitives lie in rows of kLanes: one for each vertex that it may emit, and a
  // spare.
  uint32_t firstRecord = 0;  ///< The number of the record at `outputs`.
  uint32_t provokingLast = 0;
  EmittedPrimitive* primitives = nullptr;
  LaneWords primitiveCounts{};
};

/// Evaluates all points of one patch.
struct EvaluationCall {
  ShaderResources resources;
  const uint32_t* vertexSlots = nullptr;
  const uint32_t* patchSlots = nullptr;
  const std::byte* patchRecord = nullptr;
  const std::byte* vertexRecords = nullptr;
  const float* u = nullptr;
  const float* v = nullptr;
  std::byte* records = nullptr;
  uint32_t count = 0;
  uint32_t vertexStride = 0;
  uint32_t inputVertices = 0;
  uint32_t primitiveId = 0;
  uint32_t viewIndex = 0;
  uint32_t isTriangle = 0;
};

/// `index` is the subgroup.
struct ComputeCall {
  ShaderResources resources;
  std::byte* sharedMemory = nullptr;
  std::array<uint32_t, 3> group{};
  std::array<uint32_t, 3> groupCount{};
};

}  // namespace weir::jit
