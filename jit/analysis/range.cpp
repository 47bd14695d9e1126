#include "jit/analysis/range.hpp"

#include <algorithm>

namespace weir::jit::ir {
namespace {

/// Anything above UINT32_MAX may have wrapped round.
uint64_t boundOf(const Program& program, const Instruction& value, int& budget) {
  if (value.type.scalar != Scalar::I32 || --budget < 0) return UINT32_MAX;
  const auto operand = [&](size_t index) {
    return std::min<uint64_t>(boundOf(program, *value.operands[index], budget), UINT32_MAX);
  };
  const auto both = [&](auto combine) {
    const uint64_t second = operand(1);
    return combine(operand(0), second);
  };
  const std::optional<uint64_t> constant =
      value.operands.size() == 2 ? value.operands[1]->constantBits() : std::nullopt;
  switch (value.op) {
    case Op::Constant: return value.immediate;
    case Op::LaneConstants: return std::ranges::max(program.list(value.immediate));
    case Op::Broadcast:
    case Op::Lane: return operand(0);
    case Op::Add: return both(std::plus());
    case Op::Multiply: return both(std::multiplies());
    case Op::And:
    case Op::UnsignedMin: return both(std::ranges::min);
    case Op::ShiftLeft: return constant ? operand(0) << *constant % 32 : UINT32_MAX;
    case Op::UnsignedShiftRight: return operand(0) >> constant.value_or(0) % 32;
    case Op::UnsignedDivide: return operand(0) / std::max<uint64_t>(constant.value_or(1), 1);
    case Op::UnsignedRemainder: return std::min(operand(0), constant.value_or(0) - 1);
    default: return UINT32_MAX;
  }
}

}  // namespace

uint32_t upperBound(const Program& program, const Instruction& value) {
  int budget = 64;
  return std::min<uint64_t>(boundOf(program, value, budget), UINT32_MAX);
}

}  // namespace weir::jit::ir
