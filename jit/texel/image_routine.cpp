#include "jit/texel/image_routine.hpp"

#include "base/bits.hpp"
#include "jit/emit/control.hpp"
#include "jit/emit/memory.hpp"
#include "jit/texel/image_context.hpp"
#include "jit/texel/image_data.hpp"
#include "jit/texel/sampling.hpp"

namespace weir::jit {
namespace {

/// The texel that integer coordinates name.
struct TexelLocation {
  Value inRange;
  Value offset;  ///< 0 where the texel is out of range.
};

Value sampleCount(const ImageContext& context) {
  return WEIR_LOAD_MEMBER(I32, context.viewData, ImageViewData, samples);
}

Value integerLod(const ImageContext& context) {
  if (context.operation.lodSource != LodSource::Explicit) return 0;
  return context.operand(Scalar::I32, offsetof(ImageArguments, lod));
}

MipLevel nearestLevel(const ImageContext& context, Value lod) {
  return lod.isUniform() ? context.baseLevel() : context.level(unsignedMin(lod, context.levelCount() - 1));
}

TexelLocation locateTexel(const ImageContext& context) {
  const ImageOperation& operation = context.operation;
  Axes texel;
  for (uint32_t axis = 0; axis < context.axisCount(); ++axis) {
    texel[axis] = context.coordinate(Scalar::I32, axis);
    if (operation.hasOffset)
      texel[axis] = texel[axis] + context.operand(Scalar::I32, offsetof(ImageArguments, offset), axis);
  }
  // A cube's third coordinate counts faces, through all layers.
  if (operation.arrayed || context.isCube()) texel[2] = context.coordinate(Scalar::I32, context.axisCount());

  const Value lod = integerLod(context);
  const MipLevel mip = nearestLevel(context, lod);
  Value inRange = lod.isUniform() ? boolean(true) : unsignedLess(lod, context.levelCount());
  for (uint32_t axis = 0; axis < 3; ++axis) {
    if (texel[axis].exists()) inRange = inRange & unsignedLess(texel[axis], mip.size[axis]);
  }
  Value offset = context.texelOffset(mip, texel);
  if (operation.hasSample) {
    const Value sample = context.operand(Scalar::I32, offsetof(ImageArguments, sample));
    inRange = inRange & unsignedLess(sample, sampleCount(context));
    offset = offset + sample * WEIR_LOAD_MEMBER(I32, context.viewData, ImageViewData, samplePitch);
  }
  return {inRange, select(inRange, offset, 0)};
}

void emitFetch(const ImageContext& context) {
  const TexelLocation location = locateTexel(context);
  TexelWords words = context.loadTexel(location.offset);
  for (Value& word : words) {
    if (word.exists()) word = select(location.inRange, word, 0);
  }
  context.setResults(context.swizzled(decodeTexel(context.stored.format, words)));
}

/// A loop over lanes is about as quick as scatters, and far less code on CPUs that have none.
void emitWrite(const ImageContext& context) {
  const TexelLocation location = locateTexel(context);
  Color color;
  for (uint32_t i = 0; i < 4; ++i)
    color[i] = context.operand(context.componentType(), offsetof(ImageArguments, texel), i);
  const TexelWords words = encodeTexel(context.format.format, color);

  const uint32_t wordCount = divideRoundingUp<uint32_t>(context.format.bytes, 4);
  const Scalar wordType = integerOfWidth(8 * context.format.bytes / wordCount);
  constexpr uint32_t kVectorBytes = sizeof(ImageArguments::Lanes);
  const Value spilled = stackSpace((1 + wordCount) * kVectorBytes);
  store(spilled, location.offset);
  for (uint32_t i = 0; i < wordCount; ++i) store(spilled + (1 + i) * kVectorBytes, words[i]);
  const Value data = context.data();
  forEachLane(location.inRange & context.activeLanes(), [&](Value index) {
    const Value column = offsetAddress(spilled, index * 4);
    const Value texel = offsetAddress(data, load(Scalar::I32, column));
    for (uint32_t i = 0; i < wordCount; ++i) store(texel + 4 * i, load(wordType, column + (1 + i) * kVectorBytes));
  });
  if (context.view.showsBlocks) store(context.viewData + offsetof(ImageViewData, wasWritten), Value(1));
}

void emitTexelAddress(const ImageContext& context) {
  const TexelLocation location = locateTexel(context);
  const Value address = offsetAddress(context.data(), location.offset);
  context.setResult(0, select(location.inRange, convert(address, Scalar::I32), 0));
  context.setResult(1, select(location.inRange, convert(unsignedShiftRight(address, 32), Scalar::I32), 0));
}

void emitQuerySize(const ImageContext& context) {
  const MipLevel mip = nearestLevel(context, integerLod(context));
  for (uint32_t axis = 0; axis < context.axisCount(); ++axis) context.setResult(axis, mip.size[axis]);
  if (context.operation.arrayed) {
    const Value slices = context.baseLevel().size[2];
    context.setResult(context.axisCount(), context.isCube() ? slices / 6 : slices);
  }
}

bool usesSampler(ImageAction action) {
  return action == ImageAction::Sample || action == ImageAction::Gather || action == ImageAction::QueryLod;
}

}  // namespace

void emitImageRoutine(const ImageRoutineKey& key) {
  const ImageContext context(key);
  // A null image, or a sampler that was never written.
  if (!context.format.isSupported() || (usesSampler(context.operation.action) && key.samplerKey == 0)) {
    return context.setResults({0, 0, 0, 0});
  }
  switch (context.operation.action) {
    case ImageAction::Sample: return emitSample(context);
    case ImageAction::Gather: return emitGather(context);
    case ImageAction::Fetch: return emitFetch(context);
    case ImageAction::Write: return emitWrite(context);
    case ImageAction::TexelAddress: return emitTexelAddress(context);
    case ImageAction::QuerySize: return emitQuerySize(context);
    case ImageAction::QueryLevels: return context.setResult(0, context.levelCount());
    case ImageAction::QuerySamples: return context.setResult(0, sampleCount(context));
    case ImageAction::QueryLod: return emitQueryLod(context);
  }
}

}  // namespace weir::jit
