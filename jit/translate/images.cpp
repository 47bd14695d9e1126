#include <algorithm>

#include "jit/emit/memory.hpp"
#include "jit/stages/calls.hpp"
#include "jit/texel/image_routine.hpp"
#include "jit/translate/access.hpp"
#include "jit/translate/guards.hpp"
#include "jit/translate/instructions.hpp"

namespace weir::jit {
namespace {

using spirv::DataType;
using spirv::Id;
using spirv::Instruction;

constexpr size_t kLaneBytes = sizeof(ImageArguments::Lanes);

ImageDimension dimensionOf(const DataType& image) {
  switch (image.dimension) {
    case spv::Dim1D: return ImageDimension::D1;
    case spv::Dim3D: return ImageDimension::D3;
    case spv::DimCube: return ImageDimension::Cube;
    case spv::DimBuffer: return ImageDimension::Buffer;
    default: return ImageDimension::D2;
  }
}

uint32_t axesOf(ImageDimension dimension) {
  if (dimension == ImageDimension::D1 || dimension == ImageDimension::Buffer) return 1;
  return dimension == ImageDimension::D2 ? 2 : 3;
}

/// One image instruction as the routine sees it. Its operands are the image, the sampler, and a word for each place.
struct ImageRequest {
  ImageOperation operation;
  std::vector<size_t> places;  ///< In the ImageArguments.
  uint32_t resultCount = 0;

  /// Lanes that disagree about the descriptors take turns.
  Components operator()(const Lanes& lanes) const {
    const Value image = lanes[0];
    const Value sampler = lanes[1];
    const Value mask = operation.action == ImageAction::Write ? lanes.writing() : lanes.active();
    if (image.isUniform() && sampler.isUniform()) return access(lanes, image, sampler, mask);

    std::vector<Variable> results;
    results.reserve(resultCount);
    for (uint32_t index = 0; index < resultCount; ++index) results.emplace_back(zero(varying(Scalar::I32)));
    const Variable remaining(lanes.active());
    doWhile([&] {
      const Value first = countTrailingZeros(maskBits(remaining.get()));
      const Value served = remaining.get() & (image == lane(image, first)) & (sampler == lane(sampler, first));
      const Components words = access(lanes, lane(image, first), lane(sampler, first), served & mask);
      for (uint32_t index = 0; index < resultCount; ++index)
        results[index].set(select(served, words[index], results[index].get()));
      remaining.set(remaining.get() & ~served);
      return any(remaining.get());
    });
    Components texel(resultCount);
    std::ranges::transform(results, texel.begin(), &Variable::get);
    return texel;
  }

  /// For one pair of descriptors. A tier that knows their keys can generate the image routine's code here instead.
  Components access(const Lanes& lanes, Value image, Value sampler, Value mask) const {
    const Value arguments = lanes.temporarySpace(sizeof(ImageArguments));
    for (size_t index = 0; index < places.size(); ++index)
      store(arguments + places[index], broadcast(lanes[2 + index]));
    store(arguments + offsetof(ImageArguments, activeLanes), maskBits(mask));
    call(WEIR_LOAD_MEMBER(I64, workerAbi(), WorkerAbi, accessImage),
         {image, sampler, arguments, workerAbi(), operation.pack()});
    Components words;
    for (uint32_t index = 0; index < resultCount; ++index)
      words.push_back(load(varying(Scalar::I32), arguments + (offsetof(ImageArguments, texel) + index * kLaneBytes)));
    return words;
  }
};

/// Collects an image instruction's operands.
class ImageCall {
 public:
  ImageCall(Translator& translator, const Operand& image, ImageAction action)
      : translator_(translator), resource_(image.pointer.resource) {
    const bool hasSampler = image.type->kind == spirv::Kind::SampledImage;
    const DataType& type = hasSampler ? *image.type->element : *image.type;
    if (type.kind != spirv::Kind::Image) compileError("its operand is not an image");
    image_ = image.values.front();
    const bool samples =
        action == ImageAction::Sample || action == ImageAction::Gather || action == ImageAction::QueryLod;
    sampler_ = samples ? image.values.back() : zeroData();
    isAttachment_ = type.dimension == spv::DimSubpassData;
    operation = {.action = action, .dimension = dimensionOf(type), .arrayed = type.arrayed || isAttachment_};
  }

  void set(size_t member, const Components& values, size_t capacity = 1) {
    for (size_t index = 0; index < std::min(values.size(), capacity); ++index)
      words_[member + index * kLaneBytes] =
          convert(values[index], isFloat(values[index].scalar()) ? Scalar::F32 : Scalar::I32);
  }

  void setCoordinate(Components coordinate) {
    if (isAttachment_) {
      const Components own = translator_.import([this] { return translator_.stage().attachmentCoordinate(); });
      coordinate = {own[0] + convert(componentOf(coordinate, 0), Scalar::I32),
                    own[1] + convert(componentOf(coordinate, 1), Scalar::I32), own[2]};
    }
    set(offsetof(ImageArguments, coordinate), coordinate, 4);
  }

  void setOffset(const Components& offset) {
    operation.hasOffset = true;
    set(offsetof(ImageArguments, offset), offset, 3);
  }

  void setLod(LodSource source, Id lod) {
    operation.lodSource = source;
    set(offsetof(ImageArguments, lod), translator_.numbers(lod));
  }

  void setSample(Id sample) {
    operation.hasSample = true;
    set(offsetof(ImageArguments, sample), translator_.numbers(sample));
  }

  /// Returns the four offsets of a gather, if it has them.
  Components readOptionalOperands(const Instruction& instruction, size_t position) {
    const uint32_t present = position < instruction.size() ? instruction[position] : 0;
    const auto next = [&] { return instruction[++position]; };
    Components gatherOffsets;
    if ((present & spv::ImageOperandsBiasMask) != 0) setLod(LodSource::Bias, next());
    if ((present & spv::ImageOperandsLodMask) != 0) setLod(LodSource::Explicit, next());
    if ((present & spv::ImageOperandsGradMask) != 0) {
      operation.lodSource = LodSource::Gradients;
      set(offsetof(ImageArguments, gradientX), translator_.numbers(next()), 3);
      set(offsetof(ImageArguments, gradientY), translator_.numbers(next()), 3);
    }
    if ((present & (spv::ImageOperandsConstOffsetMask | spv::ImageOperandsOffsetMask)) != 0)
      setOffset(translator_.values(next()));
    if ((present & spv::ImageOperandsConstOffsetsMask) != 0) gatherOffsets = translator_.values(next());
    if ((present & spv::ImageOperandsSampleMask) != 0) setSample(next());
    if ((present & spv::ImageOperandsMinLodMask) != 0) {
      operation.hasMinLod = true;
      set(offsetof(ImageArguments, minLod), translator_.numbers(next()));
    }
    return gatherOffsets;
  }

  /// For WEIR_CHECK.
  void checkCoordinate(const Components& coordinate) const {
    if (!checksAccesses() || isAttachment_ || operation.hasOffset) return;
    ImageCall query = *this;
    query.operation = {.action = ImageAction::QuerySize,
                       .dimension = operation.dimension,
                       .lodSource = operation.lodSource,
                       .arrayed = operation.arrayed};
    const uint32_t axes =
        operation.dimension == ImageDimension::Cube ? 2 : axesOf(operation.dimension) + (operation.arrayed ? 1 : 0);
    const Components size = query.run(axes);
    for (uint32_t axis = 0; axis < axes; ++axis) {
      const Value position = convert(componentOf(coordinate, axis), Scalar::I32);
      reportBadAccess(translator_, ~unsignedLess(position, size[axis]), BadAccess::Texel, resource_, position);
    }
  }

  /// Returns `count` words.
  Components run(uint32_t count) const {
    if (count > 4) compileError("its result has too many components");
    ImageRequest request{operation, {}, count};
    Components operands{expect(image_, Scalar::I64), expect(sampler_, Scalar::I64)};
    for (const auto& [place, word] : words_) {
      request.places.push_back(place);
      operands.push_back(word);
    }
    const ir::Effect effect = operation.action == ImageAction::Write ? ir::Effect::Writes : ir::Effect::Reads;
    return translator_.acrossLanes({"image", effect}, operands, std::vector(count, Scalar::I32), request);
  }

  ImageOperation operation;

 private:
  Translator& translator_;
  spirv::Id resource_;
  Value image_;
  Value sampler_;
  bool isAttachment_ = false;
  std::map<size_t, Value> words_;  ///< By their places in the ImageArguments.
};

void defineFromWords(Translator& translator, const Instruction& instruction, const Components& words) {
  const DataType& type = translator.resultType(instruction);
  translator.defineNumbers(instruction, eachOf(words, [&](Value word) {
                             if (type.leaf().kind != spirv::Kind::Float)
                               return type.leaf().isSigned ? convert(word, type.scalar())
                                                           : convertUnsigned(word, type.scalar());
                             return convert(bitcast(word, Scalar::F32), type.isHalf() ? Scalar::F32 : type.scalar());
                           }));
}

void runAndDefine(Translator& translator, const Instruction& instruction, const ImageCall& call) {
  defineFromWords(translator, instruction, call.run(translator.resultType(instruction).components));
}

void translateSample(Translator& translator, const Instruction& instruction) {
  // The eight opcodes count through explicit level, comparison and projection as three bits.
  const uint32_t variant = instruction.op() - spv::OpImageSampleImplicitLod;
  ImageCall call(translator, translator.operand(instruction[0]), ImageAction::Sample);
  call.operation.lodSource = LodSource::Implicit;
  call.operation.compare = (variant & 2) != 0;
  Components coordinate = translator.numbers(instruction[1]);
  Components reference = call.operation.compare ? translator.numbers(instruction[2]) : Components();
  if ((variant & 4) != 0) {
    const uint32_t axes = axesOf(call.operation.dimension);
    const Value divisor = componentOf(coordinate, axes);
    const auto project = [divisor](Value value) { return value / divisor; };
    coordinate = eachOf(partOf(coordinate, 0, axes), project);
    reference = eachOf(reference, project);
  }
  call.setCoordinate(coordinate);
  call.set(offsetof(ImageArguments, reference), reference);
  call.readOptionalOperands(instruction, call.operation.compare ? 3 : 2);
  runAndDefine(translator, instruction, call);
}

void translateGather(Translator& translator, const Instruction& instruction) {
  ImageCall call(translator, translator.operand(instruction[0]), ImageAction::Gather);
  call.setCoordinate(translator.numbers(instruction[1]));
  call.operation.compare = instruction.op() == spv::OpImageDrefGather;
  if (call.operation.compare) {
    call.set(offsetof(ImageArguments, reference), translator.numbers(instruction[2]));
  } else {
    call.operation.gatherComponent = translator.module().constantWord(instruction[2]) & 3;
  }
  const Components offsets = call.readOptionalOperands(instruction, 3);
  if (offsets.empty()) return runAndDefine(translator, instruction, call);
  // With four offsets, each result is the texel (i0, j0) of its own gather, which comes last.
  Components words;
  for (size_t index = 0; index < 4; ++index) {
    call.setOffset(partOf(offsets, 2 * index, 2));
    words.push_back(call.run(4).back());
  }
  defineFromWords(translator, instruction, words);
}

void translateWrite(Translator& translator, const Instruction& instruction) {
  ImageCall call(translator, translator.operand(instruction[0]), ImageAction::Write);
  call.setCoordinate(translator.numbers(instruction[1]));
  Components texel = translator.numbers(instruction[2]);
  const DataType& type = translator.operand(instruction[2]).type->leaf();
  if (type.kind == spirv::Kind::Integer && !type.isSigned)
    texel = eachOf(texel, [](Value a) { return convertUnsigned(a, Scalar::I32); });
  texel.resize(4, 0);
  call.readOptionalOperands(instruction, 3);
  call.checkCoordinate(translator.numbers(instruction[1]));
  call.set(offsetof(ImageArguments, texel), texel, 4);
  call.run(0);
}

void translateTexelPointer(Translator& translator, const Instruction& instruction) {
  const Pointer image = translator.pointer(instruction[0]);
  ImageCall call(translator, {image.pointee, loadComponents(translator, image), image.info}, ImageAction::TexelAddress);
  call.setCoordinate(translator.numbers(instruction[1]));
  call.setSample(instruction[2]);
  call.checkCoordinate(translator.numbers(instruction[1]));
  const Value address = regroupBits(call.run(2), Scalar::I64).front();
  translator.define(instruction, {address, 0, select(address != 0, uint32_t{sizeof(uint64_t)}, 0)},
                    {.resource = image.info.resource, .alwaysChecked = true});
}

std::optional<ImageAction> plainActionOf(spv::Op op) {
  switch (op) {
    case spv::OpImageFetch:
    case spv::OpImageRead: return ImageAction::Fetch;
    case spv::OpImageQuerySize:
    case spv::OpImageQuerySizeLod: return ImageAction::QuerySize;
    case spv::OpImageQueryLod: return ImageAction::QueryLod;
    case spv::OpImageQueryLevels: return ImageAction::QueryLevels;
    case spv::OpImageQuerySamples: return ImageAction::QuerySamples;
    default: return std::nullopt;
  }
}

void translatePlainAction(Translator& translator, const Instruction& instruction, ImageAction action) {
  ImageCall call(translator, translator.operand(instruction[0]), action);
  if (action == ImageAction::Fetch || action == ImageAction::QueryLod)
    call.setCoordinate(translator.numbers(instruction[1]));
  if (action == ImageAction::Fetch) {
    call.readOptionalOperands(instruction, 2);
    call.checkCoordinate(translator.numbers(instruction[1]));
  }
  if (action == ImageAction::QueryLod) call.operation.lodSource = LodSource::Implicit;
  if (instruction.op() == spv::OpImageQuerySizeLod) call.setLod(LodSource::Explicit, instruction[1]);
  runAndDefine(translator, instruction, call);
}

}  // namespace

bool translateImage(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  if (op >= spv::OpImageSampleImplicitLod && op <= spv::OpImageSampleProjDrefExplicitLod) {
    translateSample(translator, instruction);
    return true;
  }
  if (const auto action = plainActionOf(op)) {
    translatePlainAction(translator, instruction, *action);
    return true;
  }
  switch (op) {
    case spv::OpSampledImage:
      translator.define(instruction, {translator.scalar(instruction[0]), translator.scalar(instruction[1])},
                        translator.operand(instruction[0]).pointer);
      return true;
    case spv::OpImage:
      translator.define(instruction, {translator.scalar(instruction[0])}, translator.operand(instruction[0]).pointer);
      return true;
    case spv::OpImageGather:
    case spv::OpImageDrefGather: translateGather(translator, instruction); return true;
    case spv::OpImageWrite: translateWrite(translator, instruction); return true;
    case spv::OpImageTexelPointer: translateTexelPointer(translator, instruction); return true;
    default: return false;
  }
}

}  // namespace weir::jit
