#include <spirv/unified1/GLSL.std.450.h>

#include <numbers>

#include "jit/emit/math.hpp"
#include "jit/translate/access.hpp"
#include "jit/translate/instructions.hpp"

// GLSL.std.450.
namespace weir::jit {
namespace {

using spirv::Instruction;

using UnaryFunction = Value (*)(Value);
using BinaryFunction = Value (*)(Value, Value);
using TernaryFunction = Value (*)(Value, Value, Value);

constexpr size_t kFirstArgument = 2;

Value highestBit(Value a) { return numberLike(a, bitWidth(a.scalar()) - 1) - countLeadingZeros(a); }
Value numberMin(Value a, Value b) { return select(isNan(b), a, min(a, b)); }
Value numberMax(Value a, Value b) { return select(isNan(b), a, max(a, b)); }

/// The bit fields of a float or a double.
struct FloatShape {
  explicit FloatShape(Value value)
      : integer(integerOfWidth(bitWidth(value.scalar()))),
        mantissaBits(integer == Scalar::I32 ? 23 : 52),
        bias(integer == Scalar::I32 ? 127 : 1023) {}

  Scalar integer;
  int mantissaBits;
  int bias;
};

Value scaleByPowerOfTwo(Value x, Value exponent) {
  const FloatShape shape(x);
  // In three steps, since the exponent's useful range is wider than any one factor's.
  exponent = clamp(convert(exponent, Scalar::I64), 3 - 3 * shape.bias, 3 * shape.bias - 3);
  const Value whole = convert(exponent, Scalar::I32);
  const Value third = whole / 3;
  const Value half = (whole - third) / 2;
  for (const Value part : {third, half, whole - third - half}) {
    x = x * bitcast(convert(part + shape.bias, shape.integer) << shape.mantissaBits, x.scalar());
  }
  return x;
}

/// The significand, between 1/2 and 1, and the exponent.
std::pair<Value, Value> splitExponent(Value x) {
  const FloatShape shape(x);
  const int exponentMask = 2 * shape.bias + 1;
  const auto exponentField = [&](Value value) {
    return (bitcast(value, shape.integer) >> shape.mantissaBits) & exponentMask;
  };
  const Value isDenormal = exponentField(x) == 0;
  const Value normal = select(isDenormal, x * 0x1p64F, x);
  const Value exponent = exponentField(normal) - (shape.bias - 1);
  const Value significand = bitcast(bitcast(normal, shape.integer) - (exponent << shape.mantissaBits), x.scalar());
  const Value isSpecial = (x == 0) | (exponentField(x) == exponentMask);
  return {select(isSpecial, x, significand), select(isSpecial, 0, select(isDenormal, exponent - 64, exponent))};
}

UnaryFunction unaryFunction(uint32_t function) {
  switch (function) {
    case GLSLstd450Round:
    case GLSLstd450RoundEven: return roundEven;
    case GLSLstd450Trunc: return truncate;
    case GLSLstd450FAbs:
    case GLSLstd450SAbs: return abs;
    case GLSLstd450FSign:
      return [](Value a) { return select(a > 0, numberLike(a, 1), select(a < 0, numberLike(a, -1), a)); };
    case GLSLstd450SSign: return [](Value a) { return clamp(a, -1, 1); };
    case GLSLstd450Floor: return floor;
    case GLSLstd450Ceil: return ceil;
    case GLSLstd450Fract: return [](Value a) { return a - floor(a); };
    case GLSLstd450Radians: return [](Value a) { return a * numberLike(a, std::numbers::pi / 180); };
    case GLSLstd450Degrees: return [](Value a) { return a * numberLike(a, 180 / std::numbers::pi); };
    case GLSLstd450Sin: return sin;
    case GLSLstd450Cos: return cos;
    case GLSLstd450Tan: return tan;
    case GLSLstd450Asin: return asin;
    case GLSLstd450Acos: return acos;
    case GLSLstd450Atan: return atan;
    case GLSLstd450Sinh: return sinh;
    case GLSLstd450Cosh: return cosh;
    case GLSLstd450Tanh: return tanh;
    case GLSLstd450Asinh: return asinh;
    case GLSLstd450Acosh: return acosh;
    case GLSLstd450Atanh: return atanh;
    case GLSLstd450Exp: return exp;
    case GLSLstd450Log: return log;
    case GLSLstd450Exp2: return exp2;
    case GLSLstd450Log2: return log2;
    case GLSLstd450Sqrt: return sqrt;
    case GLSLstd450InverseSqrt: return [](Value a) { return 1 / sqrt(a); };
    case GLSLstd450FindILsb: return [](Value a) { return select(a == 0, numberLike(a, -1), countTrailingZeros(a)); };
    case GLSLstd450FindSMsb: return [](Value a) { return highestBit(select(a < 0, ~a, a)); };
    case GLSLstd450FindUMsb: return highestBit;
    default: return nullptr;
  }
}

BinaryFunction binaryFunction(uint32_t function) {
  switch (function) {
    case GLSLstd450Atan2: return atan2;
    case GLSLstd450Pow: return pow;
    case GLSLstd450FMin:
    case GLSLstd450SMin: return min;
    case GLSLstd450FMax:
    case GLSLstd450SMax: return max;
    case GLSLstd450UMin: return unsignedMin;
    case GLSLstd450UMax: return unsignedMax;
    case GLSLstd450NMin: return numberMin;
    case GLSLstd450NMax: return numberMax;
    case GLSLstd450Step:
      return [](Value edge, Value x) { return select(x < edge, numberLike(x, 0), numberLike(x, 1)); };
    case GLSLstd450Ldexp: return scaleByPowerOfTwo;
    default: return nullptr;
  }
}

TernaryFunction ternaryFunction(uint32_t function) {
  switch (function) {
    case GLSLstd450FClamp:
    case GLSLstd450SClamp: return clamp;
    case GLSLstd450UClamp: return [](Value x, Value low, Value high) { return unsignedMin(unsignedMax(x, low), high); };
    case GLSLstd450NClamp: return [](Value x, Value low, Value high) { return numberMin(numberMax(x, low), high); };
    case GLSLstd450FMix: return [](Value x, Value y, Value a) { return mulAdd(y, a, x * (1 - a)); };
    case GLSLstd450Fma: return mulAdd;
    case GLSLstd450SmoothStep:
      return [](Value low, Value high, Value x) {
        const Value t = clamp((x - low) / (high - low), 0, 1);
        return t * t * mulAdd(t, -2, 3);
      };
    default: return nullptr;
  }
}

Components without(const Components& matrix, size_t size, size_t column, size_t row) {
  Components minor;
  for (size_t index = 0; index < size * size; ++index) {
    if (index / size != column && index % size != row) minor.push_back(componentOf(matrix, index));
  }
  return minor;
}

Value determinant(const Components& matrix, size_t size);

Value cofactor(const Components& matrix, size_t size, size_t column, size_t row) {
  const Value minor = determinant(without(matrix, size, column, row), size - 1);
  return (column + row) % 2 == 0 ? minor : -minor;
}

Value determinant(const Components& matrix, size_t size) {
  if (size == 0 || size > 4) compileError("its operand is not a matrix");
  if (size == 1) return componentOf(matrix, 0);
  Value sum = componentOf(matrix, 0) * cofactor(matrix, size, 0, 0);
  for (size_t row = 1; row < size; ++row) sum = sum + matrix[row] * cofactor(matrix, size, 0, row);
  return sum;
}

Components inverse(const Components& matrix, size_t size) {
  const Value scale = 1 / determinant(matrix, size);
  Components result;
  for (size_t index = 0; index < size * size; ++index)
    result.push_back(cofactor(matrix, size, index % size, index / size) * scale);
  return result;
}

Value length(const Components& a) { return a.size() == 1 ? abs(a[0]) : sqrt(dot(a, a)); }

Components cross(const Components& a, const Components& b) {
  const auto term = [&](size_t i, size_t j) {
    return componentOf(a, i) * componentOf(b, j) - componentOf(a, j) * componentOf(b, i);
  };
  return {term(1, 2), term(2, 0), term(0, 1)};
}

Components refract(const Components& incident, const Components& normal, Value eta) {
  const Value cosine = dot(normal, incident);
  eta = convert(eta, cosine.scalar());
  const Value k = 1 - eta * eta * (1 - cosine * cosine);
  const Value scale = eta * cosine + sqrt(k);
  return eachOf(incident, normal, [&](Value i, Value n) { return select(k < 0, 0, eta * i - scale * n); });
}

Components packNormalized(const Components& values, Scalar field, bool isSigned) {
  const auto scale = static_cast<float>((1U << (bitWidth(field) - (isSigned ? 1 : 0))) - 1);
  const auto quantize = [&](Value a) { return convert(roundToInt(clamp(a, isSigned ? -1 : 0, 1) * scale), field); };
  return regroupBits(eachOf(values, quantize), Scalar::I32);
}

Components unpackNormalized(const Components& word, Scalar field, bool isSigned) {
  const auto scale = static_cast<float>((1U << (bitWidth(field) - (isSigned ? 1 : 0))) - 1);
  return eachOf(regroupBits(word, field), [&](Value a) {
    return isSigned ? max(convert(a, Scalar::F32) / scale, -1) : convertUnsigned(a, Scalar::F32) / scale;
  });
}

Components interpolateAt(Translator& translator, const Instruction& instruction) {
  const uint32_t function = instruction[1];
  const Components where =
      function != GLSLstd450InterpolateAtCentroid ? translator.numbers(instruction[kFirstArgument + 1]) : Components();
  return selectFromInterface(translator.pointer(instruction[kFirstArgument]), [&](InterfaceRange components) {
    const auto code = [&stage = translator.stage(), function, components](const Lanes& lanes) {
      const auto place = [&](size_t index) { return componentOf(lanes.from(0), index); };
      const StageIo::PixelOffset offset = function == GLSLstd450InterpolateAtCentroid ? stage.centroidOffset()
                                          : function == GLSLstd450InterpolateAtSample
                                              ? stage.sampleOffset(convert(place(0), Scalar::I32))
                                              : StageIo::PixelOffset{place(0), place(1)};
      Components values;
      for (const InterfaceComponent& component : components) values.push_back(stage.interpolate(component, offset));
      return values;
    };
    return translator.acrossLanes({"interpolate", ir::Effect::Reads}, where, scalarsOf(components), code);
  });
}

/// Modf and Frexp, which return their second result in a struct or through a pointer.
void defineTwoResults(Translator& translator, const Instruction& instruction) {
  const uint32_t function = instruction[1];
  const bool isModf = function == GLSLstd450Modf || function == GLSLstd450ModfStruct;
  const bool inStruct = function == GLSLstd450ModfStruct || function == GLSLstd450FrexpStruct;
  const bool isHalf = translator.operand(instruction[kFirstArgument]).type->isHalf();
  const auto narrowed = [isHalf](Value value) { return isHalf ? floatToHalf(value) : value; };
  const spirv::DataType& secondType = inStruct ? *translator.resultType(instruction).part(1).type
                                               : *translator.pointer(instruction[kFirstArgument + 1]).pointee;
  Components first;
  Components second;
  for (const Value x : translator.numbers(instruction[kFirstArgument])) {
    if (isModf) {
      first.push_back(narrowed(copySign(select(x == truncate(x), 0, x - truncate(x)), x)));
      second.push_back(narrowed(truncate(x)));
    } else {
      const auto [significand, exponent] = splitExponent(x);
      first.push_back(narrowed(significand));
      second.push_back(convert(exponent, secondType.scalar()));
    }
  }
  if (!inStruct) storeComponents(translator, translator.pointer(instruction[kFirstArgument + 1]), second);
  translator.define(instruction, inStruct ? joined(first, second) : first);
}

Components compute(Translator& translator, const Instruction& instruction) {
  const uint32_t function = instruction[1];
  const auto argumentAt = [&](size_t index) { return translator.numbers(instruction[kFirstArgument + index]); };
  const Components x = argumentAt(0);
  if (const UnaryFunction unary = unaryFunction(function)) return eachOf(x, unary);
  if (const BinaryFunction binary = binaryFunction(function)) return eachOf(x, argumentAt(1), binary);
  if (const TernaryFunction ternary = ternaryFunction(function))
    return eachOf(x, argumentAt(1), argumentAt(2), ternary);
  switch (function) {
    case GLSLstd450Determinant: return {determinant(x, translator.operand(instruction[kFirstArgument]).type->length)};
    case GLSLstd450MatrixInverse: return inverse(x, translator.resultType(instruction).length);
    case GLSLstd450Length: return {length(x)};
    case GLSLstd450Distance: return {length(eachOf(x, argumentAt(1), [](Value a, Value b) { return a - b; }))};
    case GLSLstd450Cross: return cross(x, argumentAt(1));
    case GLSLstd450Normalize: return eachOf(x, {1 / length(x)}, [](Value a, Value scale) { return a * scale; });
    case GLSLstd450FaceForward:
      return eachOf(x, {dot(argumentAt(2), argumentAt(1)) < 0},
                    [](Value n, Value keep) { return select(keep, n, -n); });
    case GLSLstd450Reflect: return eachOf(argumentAt(1), {dot(argumentAt(1), x) * -2}, x, &mulAdd);
    case GLSLstd450Refract: return refract(x, argumentAt(1), componentOf(argumentAt(2), 0));
    case GLSLstd450PackSnorm4x8: return packNormalized(x, Scalar::I8, true);
    case GLSLstd450PackUnorm4x8: return packNormalized(x, Scalar::I8, false);
    case GLSLstd450PackSnorm2x16: return packNormalized(x, Scalar::I16, true);
    case GLSLstd450PackUnorm2x16: return packNormalized(x, Scalar::I16, false);
    case GLSLstd450PackHalf2x16: return regroupBits(eachOf(x, &floatToHalf), Scalar::I32);
    case GLSLstd450PackDouble2x32: return regroupBits(x, Scalar::F64);
    case GLSLstd450UnpackSnorm4x8: return unpackNormalized(x, Scalar::I8, true);
    case GLSLstd450UnpackUnorm4x8: return unpackNormalized(x, Scalar::I8, false);
    case GLSLstd450UnpackSnorm2x16: return unpackNormalized(x, Scalar::I16, true);
    case GLSLstd450UnpackUnorm2x16: return unpackNormalized(x, Scalar::I16, false);
    case GLSLstd450UnpackHalf2x16: return eachOf(regroupBits(x, Scalar::I16), &halfToFloat);
    case GLSLstd450UnpackDouble2x32: return regroupBits(x, Scalar::I32);
    default: compileError("Weir does not support function " + std::to_string(function) + " of GLSL.std.450");
  }
}

}  // namespace

bool translateExtended(Translator& translator, const Instruction& instruction) {
  if (instruction.op() != spv::OpExtInst) return false;
  const spirv::InstructionSet set = translator.module().instructionSet(instruction[0]);
  if (set == spirv::InstructionSet::NonSemantic) return true;
  if (set != spirv::InstructionSet::Glsl) compileError("Weir does not support its instruction set");
  switch (instruction[1]) {
    case GLSLstd450Modf:
    case GLSLstd450ModfStruct:
    case GLSLstd450Frexp:
    case GLSLstd450FrexpStruct: defineTwoResults(translator, instruction); break;
    case GLSLstd450InterpolateAtCentroid:
    case GLSLstd450InterpolateAtSample:
    case GLSLstd450InterpolateAtOffset: translator.define(instruction, interpolateAt(translator, instruction)); break;
    default: translator.defineNumbers(instruction, compute(translator, instruction));
  }
  return true;
}

}  // namespace weir::jit
