#include <cmath>

#include "jit/emit/math.hpp"
#include "jit/translate/access.hpp"
#include "jit/translate/instructions.hpp"

namespace weir::jit {
namespace {

using spirv::Instruction;

/// Out of range, CPUs and LLVM's constant folder would each give something else, so this saturates.
Value floatToInteger(Value value, Scalar scalar, bool isSigned) {
  const double bound = std::ldexp(1.0, static_cast<int>(bitWidth(scalar)) - (isSigned ? 1 : 0));
  const double largest =
      value.scalar() == Scalar::F32 ? std::nextafter(static_cast<float>(bound), 0.0F) : std::nextafter(bound, 0.0);
  const Value inRange = clamp(value, numberLike(value, isSigned ? -bound : 0), numberLike(value, largest));
  const Value integer = isSigned ? convert(inRange, scalar) : convertUnsigned(inRange, scalar);
  // The largest integer may not be a float.
  return select(value >= numberLike(value, bound),
                fromBits(scalar, ~uint64_t{0} >> (64 - bitWidth(scalar) + (isSigned ? 1 : 0))), integer);
}

/// Rounds to odd, so that rounding the result once more gives what a single rounding would.
Value narrowForHalf(Value value) {
  if (value.scalar() == Scalar::F32) return value;
  const Value nearest = convert(value, Scalar::F32);
  const Value widened = convert(nearest, Scalar::F64);
  const Value truncated = bitcast(nearest, Scalar::I32) + convert(abs(widened) > abs(value), Scalar::I32);
  return bitcast(truncated | convertUnsigned(widened != value, Scalar::I32), Scalar::F32);
}

Value toHalf(Value value, bool towardZero) {
  value = narrowForHalf(value);
  const Value nearest = floatToHalf(value);
  return towardZero ? nearest + convert(abs(halfToFloat(nearest)) > abs(value), Scalar::I16) : nearest;
}

Value quantizeToHalf(Value value) {
  const Value rounded = halfToFloat(floatToHalf(value));
  return select(abs(rounded) < 0x1p-14F, copySign(0.0F, value), rounded);
}

Components bitsOf(Translator& translator, spirv::Id id) {
  if (translator.operand(id).type->kind != spirv::Kind::Pointer) return translator.values(id);
  return {addressOf(translator.pointer(id))};
}

Components fromBitsTo(const spirv::DataType& type, const Components& bits) {
  if (type.kind != spirv::Kind::Pointer) return regroupBits(bits, type.scalar());
  return physicalPointer(componentOf(regroupBits(bits, Scalar::I64), 0));
}

std::optional<Components> compute(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  if (op < spv::OpConvertFToU || op > spv::OpBitcast) return std::nullopt;
  const spirv::DataType& type = translator.resultType(instruction);
  const auto each = [&](FunctionRef<Value(Value)> operation) {
    return eachOf(translator.numbers(instruction[0]), operation);
  };
  const auto toResult = [&](Value (*cast)(Value, Scalar)) {
    const bool towardZero =
        translator.module().decorations(instruction.result()).roundingMode == spv::FPRoundingModeRTZ;
    return each([&](Value a) {
      if (!type.isHalf()) return cast(a, type.scalar());
      return toHalf(isFloat(a.scalar()) ? a : cast(a, Scalar::F32), towardZero);
    });
  };
  switch (op) {
    case spv::OpConvertFToU:
    case spv::OpConvertFToS:
      return each([&](Value a) { return floatToInteger(a, type.scalar(), op == spv::OpConvertFToS); });
    case spv::OpConvertSToF:
    case spv::OpSConvert:
    case spv::OpFConvert: return toResult(convert);
    case spv::OpConvertUToF:
    case spv::OpUConvert: return toResult(convertUnsigned);
    case spv::OpQuantizeToF16: return each([](Value a) { return quantizeToHalf(a); });
    case spv::OpConvertPtrToU:
      return Components{convertUnsigned(addressOf(translator.pointer(instruction[0])), type.scalar())};
    case spv::OpConvertUToPtr: return physicalPointer(convertUnsigned(translator.scalar(instruction[0]), Scalar::I64));
    case spv::OpBitcast: return fromBitsTo(type, bitsOf(translator, instruction[0]));
    default: return std::nullopt;
  }
}

}  // namespace

bool translateConversion(Translator& translator, const Instruction& instruction) {
  auto result = compute(translator, instruction);
  if (result) translator.define(instruction, std::move(*result));
  return result.has_value();
}

}  // namespace weir::jit
