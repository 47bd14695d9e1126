// The workloads that make one image from another: overlays, filters, mipmaps and uploads.

#include "bench/picture.hpp"
#include "bench/scene.hpp"
#include "bench/timing.hpp"
#include "shaders.hpp"

namespace weir::bench {
namespace {

/// A pipeline that covers its target with what a fragment shader makes of one texture.
class Filter {
 public:
  Filter(const kit::Device& device, const kit::Spirv& fragment, const kit::Descriptor& source, const kit::Image& target,
         VkPipelineColorBlendAttachmentState blend = kit::kNoBlend)
      : target_(&target),
        descriptors_(device, {source}),
        pipeline_(device, {.vertex = kFullScreenVert,
                           .fragment = fragment,
                           .setLayouts = {descriptors_.layout()},
                           .colorFormats = {target.info().format},
                           .blend = blend}) {}

  /// `span` is the range of texture coordinates across the target, and `stride` the distance between a blur's taps.
  void record(kit::Commands& commands, Vec2 span, Vec2 stride = {}) const {
    commands.beginRendering({.colors = {target_}, .clearColor = kBackground});
    commands.bind(pipeline_, {descriptors_});
    commands.push(std::array{span[0] / 2, 0.0f, 0.0f, span[1] / 2, stride[0], stride[1]});
    commands.draw(3);
    commands.endRendering();
    commands.barrier();
  }

 private:
  const kit::Image* target_;
  kit::DescriptorSet descriptors_;
  kit::Pipeline pipeline_;
};

void paintPattern(const kit::Device& device, const kit::Image& picture) {
  const Texture texture(device, {.size = 512, .mipmapped = false});
  const Filter paint(device, kLayerFrag, texture.descriptor(), picture);
  kit::run(device, [&](kit::Commands& commands) { paint.record(commands, {2, 1}); });
}

/// Random bits, which are valid BC7 blocks in each of the eight modes in turn.
std::vector<uint8_t> randomBlocks(size_t bytes) {
  constexpr size_t kBlockBytes = 16;
  Random random;
  std::vector<uint8_t> blocks(bytes);
  for (uint8_t& byte : blocks) byte = static_cast<uint8_t>(random.between(0, 256));
  for (size_t block = 0; block < bytes / kBlockBytes; ++block) {
    blocks[block * kBlockBytes] = (blocks[block * kBlockBytes] | 1) << block % 8;
  }
  return blocks;
}

enum class Timed { Upload, Drawing };

/// Uploads 4 MiB, and draws the image. The picture is the output, whichever is timed.
Measurement measureUploaded(Scale scale, VkFormat format, Timed timed) {
  const kit::Device device;
  const bool compressed = format == VK_FORMAT_BC7_UNORM_BLOCK;
  if (compressed && !device.features().core.features.textureCompressionBC) throw Unsupported("no BC formats");
  const uint32_t blocks = scale(512, 2);
  const uint32_t size = blocks * (compressed ? 4 : 2);
  const kit::Buffer staging(device, randomBlocks(16 * blocks * blocks));
  const kit::Image image(device, {format, size, size});
  const kit::Sampler sampler = kit::makeSampler(device);
  const kit::Image color(device, hd(scale));
  const Filter show(device, kLayerFrag, kit::texture(image.view(), sampler), color);

  kit::Commands upload(device);
  const VkBufferImageCopy region{.imageSubresource = image.layers(), .imageExtent = image.extent()};
  vkCmdCopyBufferToImage(upload, staging, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  kit::Commands drawing(device);
  show.record(drawing, {0.75f * color.info().width / size, 0.75f * color.info().height / size});
  upload.submitAndWait();
  const double milliseconds = warmMilliseconds(timed == Timed::Upload ? upload : drawing);
  drawing.submitAndWait();
  return measurementOf(milliseconds, color);
}

}  // namespace

Measurement renderOverlay(Scale scale) {
  constexpr uint32_t kSize = 2048;
  const kit::Device device;
  const kit::Image color(device, fullHd(scale));
  const Texture texture(device, {.size = kSize, .mipmapped = false});
  const Filter overlay(device, kLayerFrag, texture.descriptor(), color, kAlphaBlending);
  kit::Commands commands(device);
  overlay.record(commands, {sizeOf(color)[0] / kSize, sizeOf(color)[1] / kSize});
  return measurementOf(warmMilliseconds(commands), color);
}

Measurement blurHalfFloats(Scale scale) {
  const kit::Device device;
  kit::ImageInfo info = hd(scale);
  info.format = VK_FORMAT_R16G16B16A16_SFLOAT;
  const kit::Image source(device, info);
  const kit::Image halfway(device, info);
  const kit::Image result(device, info);
  paintPattern(device, source);
  const kit::Sampler sampler = kit::makeSampler(device, {.addressMode = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE});
  const Filter across(device, kBlurFrag, kit::texture(source.view(), sampler), halfway);
  const Filter down(device, kBlurFrag, kit::texture(halfway.view(), sampler), result);
  kit::Commands commands(device);
  across.record(commands, {1, 1}, {1.5f / info.width, 0});
  down.record(commands, {1, 1}, {0, 1.5f / info.height});
  return convertedMeasurement(warmMilliseconds(commands), device, result);
}

Measurement sharpenImage(Scale scale) {
  constexpr uint32_t kGroupSide = 8;
  const kit::Device device;
  kit::ImageInfo info = hd(scale);
  const kit::Image source(device, info);
  info.moreUsage = VK_IMAGE_USAGE_STORAGE_BIT;
  const kit::Image result(device, info);
  paintPattern(device, source);
  const kit::Sampler sampler = kit::makeSampler(device);
  const kit::DescriptorSet descriptors(device,
                                       {kit::texture(source.view(), sampler), kit::storageImage(result.view())});
  const kit::Pipeline pipeline(device, {.shader = kSharpenComp, .setLayouts = {descriptors.layout()}});
  kit::Commands commands(device);
  commands.bind(pipeline, {descriptors});
  vkCmdDispatch(commands, (info.width + kGroupSide - 1) / kGroupSide, (info.height + kGroupSide - 1) / kGroupSide, 1);
  return measurementOf(warmMilliseconds(commands), result);
}

Measurement blitMipmaps(Scale scale) {
  const kit::Device device;
  const uint32_t size = scale(2048, 2);
  const kit::Image image(device,
                         {.format = VK_FORMAT_R8G8B8A8_SRGB, .width = size, .height = size, .mips = mipCount(size)});
  image.upload(patternTexels(size));
  kit::Commands commands(device);
  for (uint32_t mip = 1; mip < image.info().mips; ++mip) {
    blit(commands, image, mip - 1, image, mip);
    commands.barrier();
  }
  Measurement measurement{warmMilliseconds(commands)};
  for (uint32_t mip = 1; mip < image.info().mips; ++mip) {
    const std::vector<std::byte> level = bytesOf(image.read<Texel>({.mip = mip}));
    measurement.output.insert(measurement.output.end(), level.begin(), level.end());
  }
  return measurement;
}

Measurement renderCompressed(Scale scale) { return measureUploaded(scale, VK_FORMAT_BC7_UNORM_BLOCK, Timed::Drawing); }

Measurement uploadCompressed(Scale scale) { return measureUploaded(scale, VK_FORMAT_BC7_UNORM_BLOCK, Timed::Upload); }

Measurement uploadPlain(Scale scale) { return measureUploaded(scale, kColorFormat, Timed::Upload); }

}  // namespace weir::bench
