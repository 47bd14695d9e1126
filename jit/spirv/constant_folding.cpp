#include "jit/spirv/constant_folding.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace weir::jit::spirv {
namespace {

using Bits = std::vector<uint64_t>;

struct Number {
  uint64_t bits = 0;
  uint32_t width = 64;

  int64_t asSigned() const { return static_cast<int64_t>(bits << (64 - width)) >> (64 - width); }

  double asFloat() const {
    if (width == 16) return static_cast<double>(std::bit_cast<_Float16>(static_cast<uint16_t>(bits)));
    return width == 32 ? std::bit_cast<float>(static_cast<uint32_t>(bits)) : std::bit_cast<double>(bits);
  }
};

uint64_t floatBits(double value, uint32_t width) {
  if (width == 16) return std::bit_cast<uint16_t>(static_cast<_Float16>(value));
  return width == 32 ? std::bit_cast<uint32_t>(static_cast<float>(value)) : std::bit_cast<uint64_t>(value);
}

uint64_t quantizedToHalf(double value) {
  constexpr double kSmallestNormal = 0x1p-14;
  const double rounded = Number{floatBits(value, 16), 16}.asFloat();
  return floatBits(std::abs(rounded) < kSmallestNormal ? std::copysign(0.0, value) : rounded, 32);
}

uint64_t signedDivision(spv::Op op, int64_t a, int64_t b) {
  if (b == 0 || b == -1) return op == spv::OpSDiv ? -static_cast<uint64_t>(a) : 0;
  if (op == spv::OpSDiv) return a / b;
  const int64_t remainder = a % b;
  return op == spv::OpSMod && remainder != 0 && (remainder < 0) != (b < 0) ? remainder + b : remainder;
}

uint64_t foldScalar(spv::Op op, uint32_t resultWidth, Number a, Number b) {
  const uint64_t shift = b.bits & (a.width - 1);
  switch (op) {
    case spv::OpSConvert: return a.asSigned();
    case spv::OpUConvert: return a.bits;
    case spv::OpFConvert: return floatBits(a.asFloat(), resultWidth);
    case spv::OpQuantizeToF16: return quantizedToHalf(a.asFloat());
    case spv::OpSNegate: return -a.bits;
    case spv::OpNot:
    case spv::OpLogicalNot: return ~a.bits;
    case spv::OpIAdd: return a.bits + b.bits;
    case spv::OpISub: return a.bits - b.bits;
    case spv::OpIMul: return a.bits * b.bits;
    case spv::OpUDiv: return b.bits != 0 ? a.bits / b.bits : 0;
    case spv::OpUMod: return b.bits != 0 ? a.bits % b.bits : 0;
    case spv::OpSDiv:
    case spv::OpSRem:
    case spv::OpSMod: return signedDivision(op, a.asSigned(), b.asSigned());
    case spv::OpShiftRightLogical: return a.bits >> shift;
    case spv::OpShiftRightArithmetic: return a.asSigned() >> shift;
    case spv::OpShiftLeftLogical: return a.bits << shift;
    case spv::OpBitwiseOr:
    case spv::OpLogicalOr: return a.bits | b.bits;
    case spv::OpBitwiseAnd:
    case spv::OpLogicalAnd: return a.bits & b.bits;
    case spv::OpBitwiseXor: return a.bits ^ b.bits;
    case spv::OpIEqual:
    case spv::OpLogicalEqual: return a.bits == b.bits;
    case spv::OpINotEqual:
    case spv::OpLogicalNotEqual: return a.bits != b.bits;
    case spv::OpULessThan: return a.bits < b.bits;
    case spv::OpUGreaterThan: return a.bits > b.bits;
    case spv::OpULessThanEqual: return a.bits <= b.bits;
    case spv::OpUGreaterThanEqual: return a.bits >= b.bits;
    case spv::OpSLessThan: return a.asSigned() < b.asSigned();
    case spv::OpSGreaterThan: return a.asSigned() > b.asSigned();
    case spv::OpSLessThanEqual: return a.asSigned() <= b.asSigned();
    case spv::OpSGreaterThanEqual: return a.asSigned() >= b.asSigned();
    default: compileError("its operation is not allowed in a shader");
  }
}

uint64_t component(const Constant& constant, size_t index) {
  if (index >= constant.bits.size()) compileError("an operand has too few components");
  return constant.bits[index];
}

Number number(const Constant& constant, size_t index) {
  return {component(constant, index), bitWidth(constant.type->scalar())};
}

}  // namespace

Bits foldConstantOperation(const Module& module, const Instruction& instruction) {
  const auto op = static_cast<spv::Op>(instruction[0] & spv::OpCodeMask);
  const auto operand = [&](size_t index) -> const Constant& { return module.constant(instruction[index + 1]); };
  const DataType& type = module.type(instruction.resultType());
  const auto componentOfResult = [&](uint32_t index) -> uint64_t {
    switch (op) {
      case spv::OpCompositeExtract:
        return component(operand(0), operand(0).type->part(instruction.operands(2)).firstComponent + index);
      case spv::OpCompositeInsert: {
        const uint32_t inserted = index - type.part(instruction.operands(3)).firstComponent;
        return inserted < operand(0).bits.size() ? operand(0).bits[inserted] : component(operand(1), index);
      }
      case spv::OpVectorShuffle: {
        const uint32_t choice = instruction[3 + index];
        const size_t firstSize = operand(0).bits.size();
        if (choice == UINT32_MAX) return 0;
        return choice < firstSize ? operand(0).bits[choice] : component(operand(1), choice - firstSize);
      }
      case spv::OpSelect: {
        const bool condition = component(operand(0), operand(0).bits.size() > 1 ? index : 0) != 0;
        return component(operand(condition ? 1 : 2), index);
      }
      default:
        return foldScalar(op, type.width, number(operand(0), index),
                          instruction.size() > 2 ? number(operand(1), index) : Number{});
    }
  };
  Bits result(type.components);
  for (uint32_t index = 0; index < type.components; ++index) result[index] = componentOfResult(index);
  return result;
}

}  // namespace weir::jit::spirv
