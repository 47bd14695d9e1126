#include <limits>

#include "jit/translate/instructions.hpp"

// Floating-point arithmetic, matrices, comparisons and derivatives.
namespace weir::jit {
namespace {

using spirv::Id;
using spirv::Instruction;

using BinaryOperation = Value (*)(Value, Value);

BinaryOperation binaryOperation(spv::Op op) {
  switch (op) {
    case spv::OpFMul:
    case spv::OpVectorTimesScalar:
    case spv::OpMatrixTimesScalar: return [](Value a, Value b) { return a * b; };
    case spv::OpFDiv: return [](Value a, Value b) { return a / b; };
    case spv::OpFRem: return [](Value a, Value b) { return a - b * truncate(a / b); };
    case spv::OpFMod: return [](Value a, Value b) { return a - b * floor(a / b); };
    case spv::OpIEqual:
    case spv::OpLogicalEqual:
    case spv::OpFOrdEqual: return [](Value a, Value b) { return a == b; };
    case spv::OpINotEqual:
    case spv::OpLogicalNotEqual:
    case spv::OpFUnordNotEqual: return [](Value a, Value b) { return a != b; };
    case spv::OpSLessThan:
    case spv::OpFOrdLessThan: return [](Value a, Value b) { return a < b; };
    case spv::OpSLessThanEqual:
    case spv::OpFOrdLessThanEqual: return [](Value a, Value b) { return a <= b; };
    case spv::OpSGreaterThan:
    case spv::OpFOrdGreaterThan: return [](Value a, Value b) { return a > b; };
    case spv::OpSGreaterThanEqual:
    case spv::OpFOrdGreaterThanEqual: return [](Value a, Value b) { return a >= b; };
    case spv::OpFOrdNotEqual: return [](Value a, Value b) { return (a < b) | (a > b); };
    case spv::OpFUnordEqual: return [](Value a, Value b) { return ~((a < b) | (a > b)); };
    case spv::OpFUnordLessThan: return [](Value a, Value b) { return ~(a >= b); };
    case spv::OpFUnordLessThanEqual: return [](Value a, Value b) { return ~(a > b); };
    case spv::OpFUnordGreaterThan: return [](Value a, Value b) { return ~(a <= b); };
    case spv::OpFUnordGreaterThanEqual: return [](Value a, Value b) { return ~(a < b); };
    case spv::OpULessThan: return [](Value a, Value b) { return unsignedLess(a, b); };
    case spv::OpULessThanEqual: return [](Value a, Value b) { return ~unsignedLess(b, a); };
    case spv::OpUGreaterThan: return [](Value a, Value b) { return unsignedLess(b, a); };
    case spv::OpUGreaterThanEqual: return [](Value a, Value b) { return ~unsignedLess(a, b); };
    default: return nullptr;
  }
}

const Instruction* fusibleProduct(Translator& translator, const Instruction& sum, Id operand) {
  const Instruction* product = translator.localDefinition(operand);
  if (product == nullptr || (product->op() != spv::OpFMul && product->op() != spv::OpVectorTimesScalar)) return nullptr;
  const bool precise = translator.module().decorations(sum.result()).noContraction ||
                       translator.module().decorations(operand).noContraction;
  return precise || translator.resultType(sum).isHalf() ? nullptr : product;
}

/// Fuses a product into the sum by the look of the expression alone, so that equal expressions give equal bits.
Components addOrSubtract(Translator& translator, const Instruction& instruction) {
  const auto applySign = [&](Value value) { return instruction.op() == spv::OpFSub ? -value : value; };
  const Components left = translator.numbers(instruction[0]);
  const Components right = translator.numbers(instruction[1]);
  const Instruction* leftProduct = fusibleProduct(translator, instruction, instruction[0]);
  const Instruction* rightProduct = fusibleProduct(translator, instruction, instruction[1]);
  // Shaders expect a * b - c * d to vanish when the products are equal, so that form is left alone.
  if (leftProduct != nullptr && rightProduct != nullptr && instruction.op() == spv::OpFSub)
    leftProduct = rightProduct = nullptr;
  if (rightProduct != nullptr) {
    return eachOf(translator.numbers((*rightProduct)[0]), translator.numbers((*rightProduct)[1]), left,
                  [&](Value a, Value b, Value c) { return mulAdd(applySign(a), b, c); });
  }
  if (leftProduct != nullptr) {
    return eachOf(translator.numbers((*leftProduct)[0]), translator.numbers((*leftProduct)[1]), right,
                  [&](Value a, Value b, Value c) { return mulAdd(a, b, applySign(c)); });
  }
  return eachOf(left, right, [&](Value a, Value b) { return instruction.op() == spv::OpFSub ? a - b : a + b; });
}

/// Both are lists of columns. A vector is one row on the left, and one column on the right.
Components multiplyMatrices(const Components& left, const Components& right, size_t inner, bool precise) {
  if (inner == 0) compileError("an operand is not a vector or a matrix");
  const size_t rows = left.size() / inner;
  Components result;
  for (size_t column = 0; column < right.size() / inner; ++column) {
    for (size_t row = 0; row < rows; ++row) {
      Value sum = left[row] * right[column * inner];
      for (size_t index = 1; index < inner; ++index) {
        const Value a = left[index * rows + row];
        const Value b = right[column * inner + index];
        sum = precise ? sum + a * b : mulAdd(a, b, sum);
      }
      result.push_back(sum);
    }
  }
  return result;
}

Components matrixProduct(Translator& translator, const Instruction& instruction) {
  const uint32_t inner = instruction.op() == spv::OpOuterProduct ? 1 : translator.operand(instruction[0]).type->length;
  return multiplyMatrices(translator.numbers(instruction[0]), translator.numbers(instruction[1]), inner,
                          translator.module().decorations(instruction.result()).noContraction);
}

/// `axisBit` is 1 for x and 2 for y: the bit in which the lanes of a quad differ along that axis.
Value derivative(Value value, uint32_t axisBit, bool coarse) {
  const auto low = [=](uint32_t index) { return index & ~(coarse ? 3 : axisBit); };
  const auto high = [=](uint32_t index) { return low(index) | axisBit; };
  return shuffle(value, lanePattern(high)) - shuffle(value, lanePattern(low));
}

Value derivative(spv::Op op, Value value) {
  const bool coarse = op >= spv::OpDPdxCoarse;
  switch ((op - spv::OpDPdx) % 3) {
    case 0: return derivative(value, 1, coarse);
    case 1: return derivative(value, 2, coarse);
    default: return abs(derivative(value, 1, coarse)) + abs(derivative(value, 2, coarse));
  }
}

std::optional<Components> compute(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  const auto operand = [&](size_t index) { return translator.numbers(instruction[index]); };
  if (const BinaryOperation operation = binaryOperation(op)) return eachOf(operand(0), operand(1), operation);
  if (op >= spv::OpDPdx && op <= spv::OpFwidthCoarse) {
    return eachOf(operand(0), [&](Value a) {
      return translator.acrossLanes({"derivative", ir::Effect::Reads, ir::Variance::LikeOperands, Hash().with(op)}, {a},
                                    {{a.scalar()}},
                                    [op](const Lanes& lanes) { return Components{derivative(op, lanes[0])}; })[0];
    });
  }
  switch (op) {
    case spv::OpFAdd:
    case spv::OpFSub: return addOrSubtract(translator, instruction);
    case spv::OpFNegate: return eachOf(operand(0), [](Value a) { return -a; });
    case spv::OpIsNan: return eachOf(operand(0), [](Value a) { return isNan(a); });
    case spv::OpIsInf:
      return eachOf(operand(0), [](Value a) { return abs(a) == std::numeric_limits<float>::infinity(); });
    case spv::OpDot:
    case spv::OpOuterProduct:
    case spv::OpVectorTimesMatrix:
    case spv::OpMatrixTimesVector:
    case spv::OpMatrixTimesMatrix: return matrixProduct(translator, instruction);
    case spv::OpAny:
    case spv::OpAll: {
      Value result = boolean(op == spv::OpAll);
      for (const Value value : operand(0)) result = op == spv::OpAll ? result & value : result | value;
      return Components{result};
    }
    default: return std::nullopt;
  }
}

}  // namespace

bool translateArithmetic(Translator& translator, const Instruction& instruction) {
  auto result = compute(translator, instruction);
  if (result) translator.defineNumbers(instruction, std::move(*result));
  return result.has_value();
}

}  // namespace weir::jit
