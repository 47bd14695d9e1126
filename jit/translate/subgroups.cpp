#include <limits>

#include "base/bits.hpp"
#include "jit/translate/instructions.hpp"

// A subgroup is the lanes of one vector.
namespace weir::jit {
namespace {

using spirv::Instruction;

struct Reduction {
  Value (*combine)(Value, Value);
  Value identity;
};

std::optional<Reduction> reductionOf(spv::Op op, Value model) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  const auto number = [model](double value) { return numberLike(model, value); };
  const auto signBit = [model] { return fromBits(model.scalar(), uint64_t{1} << (bitWidth(model.scalar()) - 1)); };
  switch (op) {
    case spv::OpGroupNonUniformIAdd:
    case spv::OpGroupNonUniformFAdd: return Reduction{[](Value a, Value b) { return a + b; }, number(0)};
    case spv::OpGroupNonUniformIMul:
    case spv::OpGroupNonUniformFMul: return Reduction{[](Value a, Value b) { return a * b; }, number(1)};
    case spv::OpGroupNonUniformSMin: return Reduction{min, ~signBit()};
    case spv::OpGroupNonUniformSMax: return Reduction{max, signBit()};
    case spv::OpGroupNonUniformUMin: return Reduction{unsignedMin, number(-1)};
    case spv::OpGroupNonUniformUMax: return Reduction{unsignedMax, number(0)};
    case spv::OpGroupNonUniformFMin:
      return Reduction{[](Value a, Value b) { return select(isNan(b), a, min(a, b)); }, number(kInfinity)};
    case spv::OpGroupNonUniformFMax:
      return Reduction{[](Value a, Value b) { return select(isNan(b), a, max(a, b)); }, number(-kInfinity)};
    case spv::OpGroupNonUniformBitwiseAnd:
    case spv::OpGroupNonUniformLogicalAnd: return Reduction{[](Value a, Value b) { return a & b; }, number(-1)};
    case spv::OpGroupNonUniformBitwiseOr:
    case spv::OpGroupNonUniformLogicalOr: return Reduction{[](Value a, Value b) { return a | b; }, number(0)};
    case spv::OpGroupNonUniformBitwiseXor:
    case spv::OpGroupNonUniformLogicalXor: return Reduction{[](Value a, Value b) { return a ^ b; }, number(0)};
    default: return std::nullopt;
  }
}

Value shiftLanesUp(Value value, uint32_t distance, Value filler) {
  return shuffle(value, filler,
                 lanePattern([=](uint32_t index) { return index < distance ? kLanes : index - distance; }));
}

Value reduce(Translator& translator, const Instruction& instruction, Value value) {
  const auto reduction = reductionOf(instruction.op(), value);
  if (!reduction) compileError("Weir does not support this instruction");
  const uint32_t kind = instruction[1];
  value = select(translator.activeLanes(), value, reduction->identity);
  if (kind == spv::GroupOperationInclusiveScan || kind == spv::GroupOperationExclusiveScan) {
    if (kind == spv::GroupOperationExclusiveScan) value = shiftLanesUp(value, 1, reduction->identity);
    for (uint32_t distance = 1; distance < kLanes; distance *= 2) {
      value = reduction->combine(shiftLanesUp(value, distance, reduction->identity), value);
    }
    return value;
  }
  const uint32_t cluster =
      kind == spv::GroupOperationClusteredReduce ? translator.module().constantWord(instruction[3]) : kLanes;
  for (uint32_t distance = 1; distance < std::min(cluster, kLanes); distance *= 2)
    value = reduction->combine(value, swapLanes(value, distance));
  return cluster >= kLanes ? lane(value, 0) : value;
}

/// The lane that each lane reads, for the instructions that move values between lanes.
Value sourceLanes(Translator& translator, const Instruction& instruction) {
  const auto operand = [&] { return convertUnsigned(translator.scalar(instruction[2]), Scalar::I32); };
  const Value first = countTrailingZeros(maskBits(translator.activeLanes()));
  switch (instruction.op()) {
    case spv::OpGroupNonUniformBroadcastFirst: return first;
    case spv::OpGroupNonUniformBroadcast: return lane(operand(), first);
    case spv::OpGroupNonUniformShuffle: return operand();
    case spv::OpGroupNonUniformShuffleXor: return laneIndices() ^ operand();
    case spv::OpGroupNonUniformShuffleUp: return laneIndices() - operand();
    case spv::OpGroupNonUniformShuffleDown: return laneIndices() + operand();
    case spv::OpGroupNonUniformQuadBroadcast: return (laneIndices() & ~3) | (operand() & 3);
    case spv::OpGroupNonUniformQuadSwap: return laneIndices() ^ (operand() + 1);
    default: return {};
  }
}

Value queryBallot(Translator& translator, const Instruction& instruction) {
  const bool counts = instruction.op() == spv::OpGroupNonUniformBallotBitCount;
  const Value bits = translator.scalar(instruction[counts ? 2 : 1]) & lowBits(kLanes);
  const auto bitAt = [bits](Value index) { return (unsignedShiftRight(bits, unsignedMin(index, 31)) & 1) != 0; };
  switch (instruction.op()) {
    case spv::OpGroupNonUniformInverseBallot: return bitAt(laneIndices());
    case spv::OpGroupNonUniformBallotBitExtract:
      return bitAt(convertUnsigned(translator.scalar(instruction[2]), Scalar::I32));
    case spv::OpGroupNonUniformBallotFindLSB: return countTrailingZeros(bits);
    case spv::OpGroupNonUniformBallotFindMSB: return 31 - countLeadingZeros(bits);
    default: break;
  }
  if (instruction[1] == spv::GroupOperationReduce) return countOnes(bits);
  const Value firstExcluded = (instruction[1] == spv::GroupOperationInclusiveScan ? 2 : 1) << laneIndices();
  return countOnes(bits & (firstExcluded - 1));
}

Components compute(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  const Value active = translator.activeLanes();
  const Value first = countTrailingZeros(maskBits(active));
  if (op >= spv::OpGroupNonUniformInverseBallot && op <= spv::OpGroupNonUniformBallotFindMSB) {
    return {convertUnsigned(queryBallot(translator, instruction), translator.resultType(instruction).scalar())};
  }
  switch (op) {
    case spv::OpGroupNonUniformElect: return {laneIndices() == first};
    case spv::OpGroupNonUniformAll: return {~any(active & ~translator.scalar(instruction[1]))};
    case spv::OpGroupNonUniformAny: return {any(active & translator.scalar(instruction[1]))};
    case spv::OpGroupNonUniformBallot: return {maskBits(active & translator.scalar(instruction[1])), 0, 0, 0};
    case spv::OpGroupNonUniformAllEqual: {
      Value differs = boolean(false);
      for (const Value value : translator.numbers(instruction[1])) differs = differs | (value != lane(value, first));
      return {~any(active & differs)};
    }
    default:
      return eachOf(translator.numbers(instruction[2]),
                    [&](Value value) { return reduce(translator, instruction, value); });
  }
}

}  // namespace

bool translateSubgroup(Translator& translator, const Instruction& instruction) {
  if (instruction.op() < spv::OpGroupNonUniformElect || instruction.op() > spv::OpGroupNonUniformQuadSwap) return false;
  if (const Value sources = sourceLanes(translator, instruction); sources.exists()) {
    translator.define(instruction, eachOf(translator.values(instruction[1]), {sources}, &permute));
  } else {
    translator.defineNumbers(instruction, compute(translator, instruction));
  }
  return true;
}

}  // namespace weir::jit
