#include "bench/picture.hpp"

#include "bench/scene.hpp"
#include "bench/timing.hpp"

namespace weir::bench {

void blit(const kit::Commands& commands, const kit::Image& source, uint32_t sourceMip, const kit::Image& target,
          uint32_t targetMip) {
  const auto end = [](VkExtent3D size) {
    return VkOffset3D{static_cast<int32_t>(size.width), static_cast<int32_t>(size.height), 1};
  };
  const VkImageBlit region{source.layers({sourceMip}),
                           {{}, end(source.extent(sourceMip))},
                           target.layers({targetMip}),
                           {{}, end(target.extent(targetMip))}};
  vkCmdBlitImage(commands, source, VK_IMAGE_LAYOUT_GENERAL, target, VK_IMAGE_LAYOUT_GENERAL, 1, &region,
                 VK_FILTER_LINEAR);
}

Measurement measurementOf(double milliseconds, const kit::Image& picture) {
  return {milliseconds, bytesOf(picture.read<Texel>()), picture.info().width};
}

Measurement convertedMeasurement(double milliseconds, const kit::Device& device, const kit::Image& picture) {
  if (picture.info().format == VK_FORMAT_R8G8B8A8_SRGB) return measurementOf(milliseconds, picture);
  const kit::Image converted(device, {kColorFormat, picture.info().width, picture.info().height});
  kit::run(device, [&](kit::Commands& commands) { blit(commands, picture, 0, converted, 0); });
  return measurementOf(milliseconds, converted);
}

Measurement measurePass(const kit::Device& device, kit::Rendering rendering,
                        const std::function<void(kit::Commands&)>& draw) {
  rendering.clearColor = kBackground;
  kit::Commands commands(device);
  commands.beginRendering(rendering);
  draw(commands);
  commands.endRendering();
  const double milliseconds = warmMilliseconds(commands);
  return measurementOf(milliseconds, rendering.resolve ? *rendering.resolve : *rendering.colors[0]);
}

}  // namespace weir::bench
