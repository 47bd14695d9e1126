#include "jit/spirv/decorations.hpp"

namespace weir::jit::spirv {

void Decorations::apply(std::span<const uint32_t> words) {
  const auto word = [words](size_t position) {
    if (position >= words.size()) compileError("an operand is missing");
    return words[position];
  };
  switch (word(0)) {
    case spv::DecorationLocation: location = word(1); break;
    case spv::DecorationComponent: component = word(1); break;
    case spv::DecorationIndex: index = word(1); break;
    case spv::DecorationDescriptorSet: set = word(1); break;
    case spv::DecorationBinding: binding = word(1); break;
    case spv::DecorationOffset: offset = word(1); break;
    case spv::DecorationArrayStride: arrayStride = word(1); break;
    case spv::DecorationMatrixStride: matrixStride = word(1); break;
    case spv::DecorationBuiltIn: builtIn = word(1); break;
    case spv::DecorationSpecId: specId = word(1); break;
    case spv::DecorationXfbBuffer: xfbBuffer = word(1); break;
    case spv::DecorationXfbStride: xfbStride = word(1); break;
    case spv::DecorationStream: stream = word(1); break;
    case spv::DecorationFPRoundingMode: roundingMode = word(1); break;
    case spv::DecorationBlock: block = true; break;
    case spv::DecorationBufferBlock: bufferBlock = true; break;
    case spv::DecorationRowMajor: rowMajor = true; break;
    case spv::DecorationFlat: flat = true; break;
    case spv::DecorationNoPerspective: noPerspective = true; break;
    case spv::DecorationCentroid: centroid = true; break;
    case spv::DecorationSample: sample = true; break;
    case spv::DecorationPatch: patch = true; break;
    case spv::DecorationNoContraction: noContraction = true; break;
    case spv::DecorationVolatile:
    case spv::DecorationCoherent: isVolatile = true; break;
    case spv::DecorationAliased: aliased = true; break;
    default: break;
  }
}

}  // namespace weir::jit::spirv
