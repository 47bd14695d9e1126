#include "jit/ir/fold.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "jit/ir/semantics.hpp"

namespace weir::jit::ir {
namespace {

using LaneOperands = std::array<uint64_t, 3>;

struct Evaluator {
  using Result = uint64_t (*)(const LaneOperands&);

  template <typename F>
  Result operator()(F /*function*/) const {
    return [](const LaneOperands& bits) {
      const auto operand = [&](size_t index) {
        return readUnaligned<typename semantics::Signature<F>::Operand>(&bits[index]);
      };
      uint64_t result = 0;
      if constexpr (semantics::Signature<F>::kArity == 1) {
        writeUnaligned(&result, F()(operand(0)));
      } else if constexpr (semantics::Signature<F>::kArity == 2) {
        writeUnaligned(&result, F()(operand(0), operand(1)));
      } else {
        writeUnaligned(&result, F()(operand(0), operand(1), operand(2)));
      }
      return result;
    };
  }
};

bool isConstant(const Instruction* value) { return value->op == Op::Constant || value->op == Op::LaneConstants; }
bool isZero(const Instruction* value) { return value->constantBits() == 0; }
bool isAllOnes(const Instruction* value) { return value->constantBits() == allBits(value->type.scalar); }

uint64_t laneOf(const Program& program, const Instruction* constant, uint64_t lane) {
  return constant->op == Op::Constant ? constant->immediate : program.list(constant->immediate)[lane];
}

Instruction* evaluate(Program& program, Op op, Type type, Operands operands, uint64_t immediate) {
  const auto laneAt = [&](size_t operand, uint64_t lane) { return laneOf(program, operands[operand], lane); };
  const auto eachLane = [&](auto bitsOf) {
    if (type.lanes == 1) return program.constant(type, bitsOf(0));
    std::vector<uint64_t> lanes(type.lanes);
    for (uint32_t lane = 0; lane < type.lanes; ++lane) lanes[lane] = bitsOf(lane) & allBits(type.scalar);
    return program.constant(type.scalar, lanes);
  };
  const uint32_t width = operands[0]->type.lanes;
  switch (op) {
    case Op::Select: return eachLane([&](uint32_t lane) { return laneAt(laneAt(0, lane) != 0 ? 1 : 2, lane); });
    case Op::Reshape: return width == type.lanes ? eachLane([&](uint32_t lane) { return laneAt(0, lane); }) : nullptr;
    case Op::Broadcast: return program.constant(type, laneAt(0, 0));
    case Op::Lane: return program.constant(type, laneAt(0, laneAt(1, 0) % width));
    case Op::Concatenate: return eachLane([&](uint32_t lane) { return laneAt(lane / width, lane % width); });
    case Op::MaskFromBits: return eachLane([&](uint32_t lane) { return laneAt(0, 0) >> lane; });
    case Op::Shuffle:
      return eachLane([&](uint32_t lane) {
        const uint64_t source = program.list(immediate)[lane];
        return source == kAnyLane ? laneAt(0, 0) : laneAt(source / width, source % width);
      });
    case Op::MaskBits: {
      uint64_t bits = 0;
      for (uint32_t lane = 0; lane < width; ++lane) bits |= laneAt(0, lane) << lane;
      return program.constant(type, bits);
    }
    default: break;
  }
  if (!isLaneWise(op)) return nullptr;
  const auto function = semantics::operation(op, type.scalar, operands[0]->type.scalar, Evaluator());
  return eachLane([&](uint32_t lane) {
    LaneOperands bits{};
    for (size_t index = 0; index < operands.size(); ++index) bits[index] = laneAt(index, lane);
    return function(bits);
  });
}

/// Masks and offsets are full of operations that do nothing.
Instruction* integerIdentity(Op op, Instruction* a, Instruction* b) {
  switch (op) {
    case Op::Or:
      if (a == b || isAllOnes(a) || isZero(b)) return a;
      return isAllOnes(b) || isZero(a) ? b : nullptr;
    case Op::And:
      if (a == b || isZero(a) || isAllOnes(b)) return a;
      return isZero(b) || isAllOnes(a) ? b : nullptr;
    case Op::Multiply:
      if (isZero(a) || b->constantBits() == 1) return a;
      return isZero(b) || a->constantBits() == 1 ? b : nullptr;
    case Op::Xor:
      if (a->op == Op::Xor && a->operands[1] == b) return a->operands[0];
      [[fallthrough]];
    case Op::Add:
      if (isZero(a)) return b;
      [[fallthrough]];
    case Op::Subtract:
    case Op::ShiftLeft:
    case Op::ShiftRight:
    case Op::UnsignedShiftRight: return isZero(b) ? a : nullptr;
    case Op::Divide:
    case Op::UnsignedDivide: return b->constantBits() == 1 ? a : nullptr;
    default: return nullptr;
  }
}

}  // namespace

Instruction* fold(Program& program, Op op, Type type, Operands operands, uint64_t immediate) {
  if (op < Op::Negate || op >= Op::Load) return nullptr;
  if (std::ranges::all_of(operands, isConstant)) return evaluate(program, op, type, operands, immediate);
  Instruction* first = operands[0];
  switch (op) {
    case Op::Select:
      if (operands[1] == operands[2] || isAllOnes(first)) return operands[1];
      return isZero(first) ? operands[2] : nullptr;
    case Op::Reshape:
      return first->op == Op::Reshape && first->operands[0]->type == type ? first->operands[0] : nullptr;
    case Op::Broadcast: return first->op == Op::Undefined ? program.interned(Op::Undefined, type, 0) : nullptr;
    case Op::Lane:
      if (first->op == Op::Constant) return program.constant(type, first->immediate);
      return first->op == Op::Broadcast ? first->operands[0] : nullptr;
    default: return operands.size() == 2 && !isFloat(type.scalar) ? integerIdentity(op, first, operands[1]) : nullptr;
  }
}

}  // namespace weir::jit::ir
