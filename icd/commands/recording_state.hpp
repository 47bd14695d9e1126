#pragma once

#include <array>
#include <cstring>
#include <span>

#include "base/arena.hpp"
#include "pipeline/commands.hpp"
#include "xfb/bindings.hpp"

/// What a command buffer tracks while it records. Draws and dispatches point to snapshots of it in the arena.
namespace weir::icd {

class ImageView;
class RenderPass;
class SetLayout;

template <typename Value>
class Tracked {
 public:
  Value& edit() {
    isEdited_ = true;
    return value_;
  }

  /// Gives the last snapshot again unless the value differs from it, so setting the same state again costs a draw
  /// little.
  const Value* snapshot(Arena& arena) {
    if (isEdited_) takeSnapshot(arena);
    return reinterpret_cast<const Value*>(snapshot_);
  }

 private:
  void takeSnapshot(Arena& arena) {
    const auto* bytes = reinterpret_cast<const std::byte*>(&value_);
    if (snapshot_ == nullptr || std::memcmp(snapshot_, bytes, sizeof(Value)) != 0) {
      snapshot_ = arena.allocate(sizeof(Value), alignof(Value));
      std::memcpy(snapshot_, bytes, sizeof(Value));
    }
    isEdited_ = false;
  }

  Value value_{};
  std::byte* snapshot_ = nullptr;
  bool isEdited_ = true;
};

/// The descriptor sets and push constants of graphics, or of compute.
class BindPoint {
 public:
  /// Takes the set's dynamic offsets from the front of `offsets`.
  void bindSet(uint32_t index, const SetLayout& layout, const std::byte* memory, std::span<const uint32_t>& offsets,
               Arena& arena);
  /// Binds a new copy of the pushed descriptors, and gives its memory for the caller to update.
  std::byte* pushSet(uint32_t index, const SetLayout& layout, Arena& arena);

  void pushConstants(uint32_t offset, std::span<const std::byte> bytes) {
    std::memcpy(constants_.data() + offset, bytes.data(), bytes.size());
    constantsSnapshot_ = {};
  }
  /// How many bytes of push constants the bound shaders can read.
  uint32_t constantBytesInUse() const { return constantBytesInUse_; }
  void useConstantBytes(uint32_t count) { constantBytesInUse_ = count; }

  jit::ShaderResources snapshot(Arena& arena) {
    if (constantsSnapshot_.empty() || constantsSnapshot_.size() < constantBytesInUse_) snapshotConstants(arena);
    return {sets_.snapshot(arena), constantsSnapshot_.data()};
  }

 private:
  void snapshotConstants(Arena& arena);

  Tracked<jit::BoundSets> sets_;
  std::span<const std::byte> pushedSet_;
  std::array<std::byte, kMaxPushConstantBytes> constants_{};
  std::span<const std::byte> constantsSnapshot_;
  uint32_t constantBytesInUse_ = 0;
};

struct RenderPassInstance {
  const RenderPass* pass = nullptr;
  uint32_t subpass = 0;
  VkRect2D area{};
  uint32_t layers = 1;
  std::span<const VkImageView> views;
  std::span<const VkClearValue> clearValues;
};

struct RenderingInstance {
  bool suspends = false;
  std::array<const ImageView*, 2 * kMaxColorAttachments> colorViews{};  ///< Each, then the one it resolves to.
};

struct RecordingState {
  Tracked<pipeline::GraphicsState> graphicsState;
  Tracked<pipeline::VertexBuffers> vertexBuffers;
  AddressRange indices;
  uint32_t indexBytes = 0;
  xfb::Bindings captureBuffers;
  const jit::Shader* computeShader = nullptr;
  BindPoint graphics;
  BindPoint compute;
  RenderPassInstance renderPass;
  RenderingInstance rendering;

  BindPoint& bindPoint(VkPipelineBindPoint point) {
    return point == VK_PIPELINE_BIND_POINT_COMPUTE ? compute : graphics;
  }
};

}  // namespace weir::icd
