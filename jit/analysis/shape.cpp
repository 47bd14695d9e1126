#include "jit/analysis/shape.hpp"

#include <bit>

namespace weir::jit::ir {
namespace {

Shape scaled(const Shape& shape, uint32_t factor) {
  return Shape::strided(*shape.stride * factor, shape.isAligned || factor % kLanes == 0);
}

/// For a value whose low bits are the lane's number, and whose other bits are uniform.
std::optional<Shape> partOfLaneNumber(Op op, const Shape& shape, uint32_t constant) {
  const auto above = [](uint32_t bit) { return Shape::varying(Shape::kAllLaneBits & (~0U << bit)); };
  switch (op) {
    case Op::ShiftRight:
    case Op::UnsignedShiftRight: return above(constant % 32);
    case Op::UnsignedDivide: return above(std::countr_zero(constant | kLanes));
    case Op::And:
      return (constant & Shape::kAllLaneBits) == Shape::kAllLaneBits ? shape : Shape::varying(constant % kLanes);
    case Op::UnsignedRemainder:
      if (constant != 0 && constant % kLanes == 0) return shape;
      return std::has_single_bit(constant) ? std::optional(Shape::varying(constant - 1)) : std::nullopt;
    default: return std::nullopt;
  }
}

std::optional<Shape> integerShape(const Instruction& instruction, const Shape& a, const Shape& b) {
  const std::optional<uint64_t> left = instruction.operands[0]->constantBits();
  const std::optional<uint64_t> right = instruction.operands[1]->constantBits();
  switch (instruction.op) {
    case Op::Add: return Shape::strided(*a.stride + *b.stride, a.isAligned && b.isAligned);
    case Op::Subtract: return Shape::strided(*a.stride - *b.stride, a.isAligned && b.isAligned);
    case Op::Multiply:
      if (left || right) return right ? scaled(a, *right) : scaled(b, *left);
      return std::nullopt;
    case Op::ShiftLeft: return right ? std::optional(scaled(a, 1U << *right % 32)) : std::nullopt;
    default: return right && a.stride == 1 && a.isAligned ? partOfLaneNumber(instruction.op, a, *right) : std::nullopt;
  }
}

}  // namespace

Shape join(const Shape& a, const Shape& b) {
  if (a.stride && a.stride == b.stride) return Shape::strided(*a.stride, a.isAligned && b.isAligned);
  return Shape::varying(a.laneBits | b.laneBits);
}

Shape resultShape(const Instruction& instruction, std::span<const Shape> operands) {
  if (instruction.type == Scalar::I32 && operands.size() == 2 && operands[0].stride && operands[1].stride) {
    if (const auto shape = integerShape(instruction, operands[0], operands[1])) return *shape;
  }
  uint32_t laneBits = 0;
  for (const Shape& operand : operands) laneBits |= operand.laneBits;
  return Shape::varying(laneBits);
}

}  // namespace weir::jit::ir
