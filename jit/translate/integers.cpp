#include "jit/translate/instructions.hpp"

// Integer arithmetic and bit operations. What SPIR-V leaves undefined gets some fixed result here, and never a trap.
namespace weir::jit {
namespace {

using spirv::Instruction;

uint32_t widthOf(Value value) { return bitWidth(value.scalar()); }

Value shiftCount(Value base, Value count) { return convertUnsigned(count, base.scalar()) & (widthOf(base) - 1); }

Value smallestLike(Value model) { return fromBits(model.scalar(), uint64_t{1} << (widthOf(model) - 1)); }

Value safeDivisor(Value a, Value b, bool isSigned) {
  Value traps = b == 0;
  if (isSigned) traps = traps | ((b == -1) & (a == smallestLike(a)));
  return b.constantBits() && traps.constantBits() == 0 ? b : select(traps, numberLike(b, 1), b);
}

Value divide(spv::Op op, Value a, Value b) {
  const bool isSigned = op != spv::OpUDiv && op != spv::OpUMod;
  const Value divisor = safeDivisor(a, b, isSigned);
  if (!isSigned) return op == spv::OpUDiv ? unsignedDivide(a, divisor) : unsignedRemainder(a, divisor);
  if (op == spv::OpSDiv) return a / divisor;
  const Value remainder = a - a / divisor * divisor;
  if (op != spv::OpSMod) return remainder;
  return select((remainder != 0) & ((remainder ^ divisor) < 0), remainder + divisor, remainder);
}

Value highProduct(Value a, Value b, bool isSigned) {
  const uint32_t width = widthOf(a);
  if (width < 64) {
    const auto widen = [&](Value value) {
      return (isSigned ? convert : convertUnsigned)(value, integerOfWidth(2 * width));
    };
    return convert(unsignedShiftRight(widen(a) * widen(b), width), a.scalar());
  }
  const auto low = [](Value value) { return value & uint64_t{UINT32_MAX}; };
  const auto high = [](Value value) { return unsignedShiftRight(value, 32); };
  const Value middle = high(a) * low(b) + high(low(a) * low(b));
  const Value product = high(a) * high(b) + high(middle) + high(low(a) * high(b) + low(middle));
  return isSigned ? product - ((a >> 63) & b) - ((b >> 63) & a) : product;
}

/// `count` may be the whole width.
Value lowBitsLike(Value model, Value count) {
  const Value one = fromBits(model.scalar(), 1);
  const Value isWhole = ~unsignedLess(convertUnsigned(count, Scalar::I32), widthOf(model));
  return select(isWhole, -one, (one << shiftCount(model, count)) - one);
}

Value extractField(Value base, Value offset, Value count, bool isSigned) {
  const Value mask = lowBitsLike(base, count);
  const Value field = unsignedShiftRight(base, shiftCount(base, offset)) & mask;
  if (!isSigned) return field;
  const Value signBit = mask ^ unsignedShiftRight(mask, 1);
  return (field ^ signBit) - signBit;
}

Value saturatingAdd(Value a, Value b, bool isSigned) {
  const Value sum = a + b;
  if (!isSigned) return select(unsignedLess(sum, a), numberLike(sum, -1), sum);
  return select(((sum ^ a) & (sum ^ b)) < 0, select(a < 0, smallestLike(a), ~smallestLike(a)), sum);
}

Value integerDot(Translator& translator, const Instruction& instruction) {
  // The six opcodes are S, U and SU, and then the same with a saturating accumulator.
  const uint32_t variant = instruction.op() - spv::OpSDot;
  const Scalar scalar = translator.resultType(instruction).scalar();
  const auto widened = [&](size_t operand, bool isSigned) {
    const Components& values = translator.values(instruction[operand]);
    return eachOf(values.size() == 1 ? regroupBits(values, Scalar::I8) : values,
                  [&](Value value) { return (isSigned ? convert : convertUnsigned)(value, scalar); });
  };
  const bool isSigned = variant % 3 != 1;
  const Value sum = dot(widened(0, isSigned), widened(1, variant % 3 == 0));
  return variant < 3 ? sum : saturatingAdd(sum, translator.scalar(instruction[2]), isSigned);
}

std::optional<Components> compute(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  const auto unary = [&](FunctionRef<Value(Value)> operation) {
    return eachOf(translator.values(instruction[0]), operation);
  };
  const auto binary = [&](FunctionRef<Value(Value, Value)> operation) {
    return eachOf(translator.values(instruction[0]), translator.values(instruction[1]), operation);
  };
  if (op >= spv::OpSDot && op <= spv::OpSUDotAccSat) return Components{integerDot(translator, instruction)};
  switch (op) {
    case spv::OpSNegate: return unary([](Value a) { return -a; });
    case spv::OpIAdd: return binary([](Value a, Value b) { return a + b; });
    case spv::OpISub: return binary([](Value a, Value b) { return a - b; });
    case spv::OpIMul: return binary([](Value a, Value b) { return a * b; });
    case spv::OpUDiv:
    case spv::OpSDiv:
    case spv::OpUMod:
    case spv::OpSRem:
    case spv::OpSMod: return binary([op](Value a, Value b) { return divide(op, a, b); });
    case spv::OpIAddCarry:
      return joined(binary([](Value a, Value b) { return a + b; }),
                    binary([](Value a, Value b) { return convertUnsigned(unsignedLess(a + b, a), a.scalar()); }));
    case spv::OpISubBorrow:
      return joined(binary([](Value a, Value b) { return a - b; }),
                    binary([](Value a, Value b) { return convertUnsigned(unsignedLess(a, b), a.scalar()); }));
    case spv::OpUMulExtended:
    case spv::OpSMulExtended:
      return joined(binary([](Value a, Value b) { return a * b; }),
                    binary([op](Value a, Value b) { return highProduct(a, b, op == spv::OpSMulExtended); }));
    case spv::OpShiftLeftLogical: return binary([](Value a, Value b) { return a << shiftCount(a, b); });
    case spv::OpShiftRightArithmetic: return binary([](Value a, Value b) { return a >> shiftCount(a, b); });
    case spv::OpShiftRightLogical:
      return binary([](Value a, Value b) { return unsignedShiftRight(a, shiftCount(a, b)); });
    case spv::OpLogicalOr:
    case spv::OpBitwiseOr: return binary([](Value a, Value b) { return a | b; });
    case spv::OpLogicalAnd:
    case spv::OpBitwiseAnd: return binary([](Value a, Value b) { return a & b; });
    case spv::OpBitwiseXor: return binary([](Value a, Value b) { return a ^ b; });
    case spv::OpLogicalNot:
    case spv::OpNot: return unary([](Value a) { return ~a; });
    case spv::OpBitReverse: return unary([](Value a) { return reverseBits(a); });
    case spv::OpBitCount:
      return unary([&](Value a) { return convertUnsigned(countOnes(a), translator.resultType(instruction).scalar()); });
    case spv::OpBitFieldInsert:
      return binary([&](Value base, Value inserted) {
        const Value offset = shiftCount(base, translator.scalar(instruction[2]));
        const Value mask = lowBitsLike(base, translator.scalar(instruction[3])) << offset;
        return (base & ~mask) | ((inserted << offset) & mask);
      });
    case spv::OpBitFieldSExtract:
    case spv::OpBitFieldUExtract:
      return unary([&](Value base) {
        return extractField(base, translator.scalar(instruction[1]), translator.scalar(instruction[2]),
                            op == spv::OpBitFieldSExtract);
      });
    default: return std::nullopt;
  }
}

}  // namespace

bool translateIntegerOperation(Translator& translator, const Instruction& instruction) {
  auto result = compute(translator, instruction);
  if (result) translator.define(instruction, std::move(*result));
  return result.has_value();
}

}  // namespace weir::jit
