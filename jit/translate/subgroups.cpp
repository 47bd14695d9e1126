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

/// Each lane's value from the lane that it names.
Value permuted(Translator& translator, Value value, Value source) {
  return translator.acrossLanes({"permute", ir::Effect::Reads, ir::Variance::LikeOperands}, {value, source},
                                {{value.scalar()}},
                                [](const Lanes& lanes) { return Components{permute(lanes[0], lanes[1])}; })[0];
}

/// The same where all lanes name the same one.
Value fromLane(Translator& translator, Value value, Value source) {
  return translator.acrossLanes({"read_lane", ir::Effect::Reads, ir::Variance::Uniform}, {value, source},
                                {{value.scalar()}},
                                [](const Lanes& lanes) { return Components{lane(lanes[0], lanes[1])}; })[0];
}

/// A bit for each active lane where it holds.
Value ballot(Translator& translator, Value holds) {
  return translator.acrossLanes(
      {"ballot", ir::Effect::Reads, ir::Variance::Uniform, Hash().withAll(std::string_view("ballot"))},
      {expect(holds, Scalar::Bool)}, {{Scalar::I32}},
      [](const Lanes& lanes) { return Components{maskBits(lanes.active() & lanes[0])}; })[0];
}

Value firstLane(Translator& translator) { return countTrailingZeros(ballot(translator, boolean(true))); }

Value reduce(Translator& translator, const SubgroupOperation& operation, Value value) {
  const auto reduction = reductionOf(operation.op(), value);
  if (!reduction) compileError("Weir does not support this instruction");
  const uint32_t kind = operation[0];
  const uint32_t cluster =
      kind == spv::GroupOperationClusteredReduce ? translator.module().constantWord(operation[2]) : kLanes;
  const bool isScan = kind == spv::GroupOperationInclusiveScan || kind == spv::GroupOperationExclusiveScan;
  const auto combine = reduction->combine;
  const auto code = [=](const Lanes& lanes) {
    const Value identity = lanes[1];
    Value sums = broadcast(select(lanes.active(), lanes[0], identity));
    if (kind == spv::GroupOperationExclusiveScan) sums = shiftLanesUp(sums, 1, identity);
    for (uint32_t distance = 1; distance < std::min(cluster, kLanes); distance *= 2)
      sums = isScan ? combine(shiftLanesUp(sums, distance, identity), sums) : combine(sums, swapLanes(sums, distance));
    return Components{sums};
  };
  const ir::Variance variance = isScan || cluster < kLanes ? ir::Variance::Varying : ir::Variance::Uniform;
  return translator.acrossLanes({"reduce", ir::Effect::Reads, variance}, {value, reduction->identity},
                                {{value.scalar()}}, code)[0];
}

/// For the instructions that move values between lanes.
std::optional<Components> move(Translator& translator, const SubgroupOperation& operation) {
  const auto operand = [&] { return convertUnsigned(translator.scalar(operation[1]), Scalar::I32); };
  const auto each = [&](auto take, Value source) {
    return eachOf(translator.values(operation[0]), [&](Value value) { return take(translator, value, source); });
  };
  switch (operation.op()) {
    case spv::OpGroupNonUniformBroadcastFirst: return each(fromLane, firstLane(translator));
    case spv::OpGroupNonUniformBroadcast: return each(fromLane, fromLane(translator, operand(), firstLane(translator)));
    case spv::OpGroupNonUniformShuffle: return each(permuted, operand());
    case spv::OpGroupNonUniformShuffleXor: return each(permuted, laneIndices() ^ operand());
    case spv::OpGroupNonUniformShuffleUp: return each(permuted, laneIndices() - operand());
    case spv::OpGroupNonUniformShuffleDown: return each(permuted, laneIndices() + operand());
    case spv::OpGroupNonUniformQuadBroadcast: return each(permuted, (laneIndices() & ~3) | (operand() & 3));
    case spv::OpGroupNonUniformQuadSwap: return each(permuted, laneIndices() ^ (operand() + 1));
    default: return std::nullopt;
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
  if (op >= spv::OpGroupNonUniformInverseBallot && op <= spv::OpGroupNonUniformBallotFindMSB) {
    return {
        convertUnsigned(queryBallot(translator, operation), translator.module().type(operation.resultType()).scalar())};
  }
  switch (op) {
    case spv::OpGroupNonUniformElect: return {laneIndices() == firstLane(translator)};
    case spv::OpGroupNonUniformAll: return {ballot(translator, ~translator.scalar(operation[0])) == 0};
    case spv::OpGroupNonUniformAny: return {ballot(translator, translator.scalar(operation[0])) != 0};
    case spv::OpGroupNonUniformBallot: return {ballot(translator, translator.scalar(operation[0])), 0, 0, 0};
    case spv::OpGroupNonUniformAllEqual: {
      const Value first = firstLane(translator);
      Value differs = boolean(false);
      for (const Value value : translator.numbers(operation[0]))
        differs = differs | (value != fromLane(translator, value, first));
      return {ballot(translator, differs) == 0};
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
  if (auto moved = move(translator, *operation)) {
    translator.define(instruction, std::move(*moved));
  } else {
    translator.defineNumbers(instruction, compute(translator, *operation));
  }
  return true;
}

}  // namespace weir::jit
