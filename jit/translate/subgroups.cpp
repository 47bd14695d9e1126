#include <limits>

#include "base/bits.hpp"
#include "jit/spirv/subgroup_operation.hpp"
#include "jit/translate/instructions.hpp"

// A subgroup is the lanes of one vector.
namespace weir::jit {
namespace {

using spirv::SubgroupOperation;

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

Value reduce(Translator& translator, const SubgroupOperation& operation, Value value) {
  const auto reduction = reductionOf(operation.op(), value);
  if (!reduction) compileError("Weir does not support this instruction");
  const uint32_t kind = operation[0];
  value = select(translator.activeLanes(), value, reduction->identity);
  if (kind == spv::GroupOperationInclusiveScan || kind == spv::GroupOperationExclusiveScan) {
    if (kind == spv::GroupOperationExclusiveScan) value = shiftLanesUp(value, 1, reduction->identity);
    for (uint32_t distance = 1; distance < kLanes; distance *= 2) {
      value = reduction->combine(shiftLanesUp(value, distance, reduction->identity), value);
    }
    return value;
  }
  const uint32_t cluster =
      kind == spv::GroupOperationClusteredReduce ? translator.module().constantWord(operation[2]) : kLanes;
  for (uint32_t distance = 1; distance < std::min(cluster, kLanes); distance *= 2)
    value = reduction->combine(value, swapLanes(value, distance));
  return cluster >= kLanes ? lane(value, 0) : value;
}

/// The lane that each lane reads, for the instructions that move values between lanes.
Value sourceLanes(Translator& translator, const SubgroupOperation& operation) {
  const auto operand = [&] { return convertUnsigned(translator.scalar(operation[1]), Scalar::I32); };
  const Value first = countTrailingZeros(maskBits(translator.activeLanes()));
  switch (operation.op()) {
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

Value queryBallot(Translator& translator, const SubgroupOperation& operation) {
  const bool counts = operation.op() == spv::OpGroupNonUniformBallotBitCount;
  const Value bits = translator.scalar(operation[counts ? 1 : 0]) & lowBits(kLanes);
  const auto bitAt = [bits](Value index) { return (unsignedShiftRight(bits, unsignedMin(index, 31)) & 1) != 0; };
  switch (operation.op()) {
    case spv::OpGroupNonUniformInverseBallot: return bitAt(laneIndices());
    case spv::OpGroupNonUniformBallotBitExtract:
      return bitAt(convertUnsigned(translator.scalar(operation[1]), Scalar::I32));
    case spv::OpGroupNonUniformBallotFindLSB: return countTrailingZeros(bits);
    case spv::OpGroupNonUniformBallotFindMSB: return 31 - countLeadingZeros(bits);
    default: break;
  }
  if (operation[0] == spv::GroupOperationReduce) return countOnes(bits);
  const Value firstExcluded = (operation[0] == spv::GroupOperationInclusiveScan ? 2 : 1) << laneIndices();
  return countOnes(bits & (firstExcluded - 1));
}

Components compute(Translator& translator, const SubgroupOperation& operation) {
  const spv::Op op = operation.op();
  const Value active = translator.activeLanes();
  const Value first = countTrailingZeros(maskBits(active));
  if (op >= spv::OpGroupNonUniformInverseBallot && op <= spv::OpGroupNonUniformBallotFindMSB) {
    return {
        convertUnsigned(queryBallot(translator, operation), translator.module().type(operation.resultType()).scalar())};
  }
  switch (op) {
    case spv::OpGroupNonUniformElect: return {laneIndices() == first};
    case spv::OpGroupNonUniformAll: return {~any(active & ~translator.scalar(operation[0]))};
    case spv::OpGroupNonUniformAny: return {any(active & translator.scalar(operation[0]))};
    case spv::OpGroupNonUniformBallot: return {maskBits(active & translator.scalar(operation[0])), 0, 0, 0};
    case spv::OpGroupNonUniformAllEqual: {
      Value differs = boolean(false);
      for (const Value value : translator.numbers(operation[0])) differs = differs | (value != lane(value, first));
      return {~any(active & differs)};
    }
    default:
      return eachOf(translator.numbers(operation[1]),
                    [&](Value value) { return reduce(translator, operation, value); });
  }
}

}  // namespace

bool translateSubgroup(Translator& translator, const spirv::Instruction& instruction) {
  const auto operation = SubgroupOperation::of(instruction);
  if (!operation) return false;
  if (const Value sources = sourceLanes(translator, *operation); sources.exists()) {
    translator.define(instruction, eachOf(translator.values((*operation)[0]), {sources}, &permute));
  } else {
    translator.defineNumbers(instruction, compute(translator, *operation));
  }
  return true;
}

}  // namespace weir::jit
