#include "raster/setup_state.hpp"

#include <algorithm>
#include <cmath>

namespace weir::raster {
namespace {

/// The first pixel whose centre is not before `edge`.
int32_t firstPixelFrom(float edge) {
  return static_cast<int32_t>(std::fmin(std::fmax(std::ceil(edge - 0.5F), 0.0F), float{kMaxImageSize}));
}

Viewport makeViewport(const VkViewport& from, const PixelBox& scissor, bool negativeOneToOne) {
  const float depthRange = from.maxDepth - from.minDepth;
  const float bottom = from.y + from.height;
  const PixelBox inside{firstPixelFrom(from.x), firstPixelFrom(std::min(from.y, bottom)),
                        firstPixelFrom(from.x + from.width), firstPixelFrom(std::max(from.y, bottom))};
  return {.scale = {from.width / 2, from.height / 2, negativeOneToOne ? depthRange / 2 : depthRange},
          .offset = {from.x + from.width / 2, from.y + from.height / 2,
                     negativeOneToOne ? (from.minDepth + from.maxDepth) / 2 : from.minDepth},
          .scissor = scissor.intersect(inside)};
}

/// For n bits, the 2 * 2^-n that Vulkan allows. 2^-n is just under one step, and interpolating in floats rounds.
float depthBiasUnitOf(VkFormat format) { return format == VK_FORMAT_D16_UNORM ? 0x1p-15F : 0x1p-23F; }

}  // namespace

PixelBox PixelBox::of(const VkRect2D& rect) {
  const auto inImage = [](int64_t edge) { return static_cast<int32_t>(std::clamp<int64_t>(edge, 0, kMaxImageSize)); };
  return {inImage(rect.offset.x), inImage(rect.offset.y), inImage(int64_t{rect.offset.x} + rect.extent.width),
          inImage(int64_t{rect.offset.y} + rect.extent.height)};
}

VkRect2D PixelBox::rect() const {
  return {{left, top}, {static_cast<uint32_t>(right - left), static_cast<uint32_t>(bottom - top)}};
}

SetupState::SetupState(const State& state, const RenderTarget& target, const jit::RecordLayout& recordLayout)
    : rasterization(state.rasterization),
      layout(recordLayout),
      viewportCount(std::clamp(state.viewport.viewportCount, 1U, kMaxViewports)),
      layerCount(target.layerCount),
      multisampled(state.multisample.samples > 1),
      clipsDepth(rasterization.depthClip == DepthClip::UnlessClamped ? !rasterization.depthClampEnable
                                                                     : rasterization.depthClip == DepthClip::Enabled),
      nearPlane(state.viewport.negativeOneToOne ? -1.0F : 0.0F),
      hasFloatDepth(target.depth.surface.format == VK_FORMAT_D32_SFLOAT),
      depthBiasUnit(depthBiasUnitOf(target.depth.surface.format)) {
  for (uint32_t index = 0; index < viewportCount; ++index) {
    const PixelBox scissor = PixelBox::of(state.viewport.scissors[index]).intersect(PixelBox::of(target.area));
    viewports[index] = makeViewport(state.viewport.viewports[index], scissor, state.viewport.negativeOneToOne);
  }
}

}  // namespace weir::raster
