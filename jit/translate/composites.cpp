#include <algorithm>

#include "jit/translate/access.hpp"
#include "jit/translate/instructions.hpp"

// Instructions that only move components about.
namespace weir::jit {
namespace {

using spirv::Instruction;

Components zerosOf(const spirv::DataType& type) {
  Components values;
  for (const Scalar scalar : type.scalars()) values.push_back(zero(scalar));
  return values;
}

Components construct(Translator& translator, const Instruction& instruction) {
  Components result;
  for (const spirv::Id part : instruction.operands()) {
    result = joined(std::move(result), translator.values(part));
    if (result.size() > translator.resultType(instruction).components) compileError("it has too many operands");
  }
  return result;
}

Components insert(Translator& translator, const Instruction& instruction) {
  const Components& object = translator.values(instruction[0]);
  Components result = translator.values(instruction[1]);
  const uint32_t first = translator.resultType(instruction).part(instruction.operands(2)).firstComponent;
  if (first + object.size() > result.size()) compileError("the object does not fit");
  std::ranges::copy(object, result.begin() + first);
  return result;
}

Components shuffleVectors(Translator& translator, const Instruction& instruction) {
  const Components both = joined(translator.values(instruction[0]), translator.values(instruction[1]));
  Components result;
  for (const uint32_t choice : instruction.operands(2))
    result.push_back(componentOf(both, choice == UINT32_MAX ? 0 : choice));
  return result;
}

Components transpose(const Operand& matrix) {
  if (matrix.type->kind != spirv::Kind::Matrix) compileError("its operand is not a matrix");
  const uint32_t rows = matrix.type->element->length;
  Components result;
  for (uint32_t row = 0; row < rows; ++row) {
    for (uint32_t column = 0; column < matrix.type->length; ++column)
      result.push_back(matrix.values[column * rows + row]);
  }
  return result;
}

std::optional<Components> compute(Translator& translator, const Instruction& instruction) {
  const auto operand = [&](size_t index) -> const Components& { return translator.values(instruction[index]); };
  switch (instruction.op()) {
    case spv::OpUndef: return zerosOf(translator.resultType(instruction));
    case spv::OpCompositeConstruct: return construct(translator, instruction);
    case spv::OpCompositeInsert: return insert(translator, instruction);
    case spv::OpVectorShuffle: return shuffleVectors(translator, instruction);
    case spv::OpTranspose: return transpose(translator.operand(instruction[0]));
    case spv::OpCompositeExtract: {
      const auto part = translator.operand(instruction[0]).type->part(instruction.operands(1));
      return partOf(operand(0), part.firstComponent, part.type->components);
    }
    case spv::OpVectorExtractDynamic: {
      Value result = componentOf(operand(0), 0);
      for (uint32_t index = 1; index < operand(0).size(); ++index) {
        result = select(translator.scalar(instruction[1]) == index, operand(0)[index], result);
      }
      return Components{result};
    }
    case spv::OpVectorInsertDynamic: {
      Components result = operand(0);
      for (uint32_t index = 0; index < result.size(); ++index) {
        result[index] =
            select(translator.scalar(instruction[2]) == index, translator.scalar(instruction[1]), result[index]);
      }
      return result;
    }
    default: return std::nullopt;
  }
}

Pointer partAt(Translator& translator, Pointer pointer, std::span<const uint32_t> path) {
  for (const uint32_t index : path) pointer = partOf(translator, pointer, index);
  return pointer;
}

/// Where the result or the operand is an aggregate. Nothing changes one once it is made, so its parts need no copy.
std::optional<Operand> computeAggregate(Translator& translator, const Instruction& instruction) {
  const spv::Op op = instruction.op();
  const auto operand = [&](size_t index) -> const Operand& { return translator.operand(instruction[index]); };
  if (op == spv::OpCompositeExtract && isAggregate(*operand(0).type)) {
    const Pointer part = partAt(translator, pointerTo(operand(0)), instruction.operands(1));
    return isAggregate(*part.pointee) ? Operand{part.pointee, {}, part.info} : load(translator, part);
  }
  const bool makesOne =
      op == spv::OpUndef || op == spv::OpCompositeConstruct || op == spv::OpCompositeInsert || op == spv::OpSelect;
  if (!makesOne || !isAggregate(translator.resultType(instruction))) return std::nullopt;

  const Pointer result = translator.newVariable(translator.resultType(instruction));
  if (op == spv::OpCompositeConstruct) {
    for (uint32_t index = 0; index < instruction.size(); ++index)
      store(translator, partOf(translator, result, index), operand(index));
  } else if (op == spv::OpCompositeInsert) {
    store(translator, result, operand(1));
    store(translator, partAt(translator, result, instruction.operands(2)), operand(0));
  } else if (op == spv::OpSelect) {
    ifThenElse(
        translator.scalar(instruction[0]), [&] { store(translator, result, operand(1)); },
        [&] { store(translator, result, operand(2)); });
  }
  return Operand{result.pointee, {}, result.info};
}

}  // namespace

bool translateComposite(Translator& translator, const Instruction& instruction) {
  if (instruction.op() == spv::OpCopyObject || instruction.op() == spv::OpCopyLogical) {
    translator.define(instruction, translator.operand(instruction[0]));
    return true;
  }
  if (auto aggregate = computeAggregate(translator, instruction)) {
    translator.define(instruction, std::move(*aggregate));
    return true;
  }
  if (instruction.op() == spv::OpSelect) {
    const Operand& ifTrue = translator.operand(instruction[1]);
    const Components chosen =
        eachOf(translator.values(instruction[0]), ifTrue.values, translator.values(instruction[2]), &select);
    // A null pointer says nothing of the other.
    translator.define(instruction, chosen,
                      ifTrue.pointer == PointerInfo() ? translator.operand(instruction[2]).pointer : ifTrue.pointer);
    return true;
  }
  auto result = compute(translator, instruction);
  if (result) translator.define(instruction, std::move(*result));
  return result.has_value();
}

}  // namespace weir::jit
