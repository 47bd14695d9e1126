#include "bench/timing.hpp"
#include "bench/workload.hpp"
#include "kit/kit.hpp"
#include "shaders.hpp"

namespace weir::bench {

Measurement multiplyMatrices(Scale scale) {
  constexpr uint32_t kTileSize = 16;
  const uint32_t tiles = scale(384 / kTileSize, 3);
  const uint32_t size = tiles * kTileSize;
  Random random;
  const auto randomMatrix = [&] {
    std::vector<float> elements(size * size);
    for (float& element : elements) element = random.between(-1, 1);
    return elements;
  };

  const kit::Device device;
  const kit::Buffer left(device, randomMatrix());
  const kit::Buffer right(device, randomMatrix());
  const kit::Buffer product(device, left.size());
  const kit::DescriptorSet descriptors(
      device, {kit::storageBuffer(left), kit::storageBuffer(right), kit::storageBuffer(product)});
  const kit::Pipeline pipeline(device, {.shader = kMatrixProductComp, .setLayouts = {descriptors.layout()}});

  kit::Commands commands(device);
  commands.bind(pipeline, {descriptors});
  commands.push(size);
  vkCmdDispatch(commands, tiles, tiles, 1);
  const double milliseconds = warmMilliseconds(commands);
  return {milliseconds, product.read<std::byte>()};
}

}  // namespace weir::bench
