#include "jit/translate/translator.hpp"

#include <algorithm>

#include "jit/ir/backend.hpp"
#include "jit/ir/memory.hpp"
#include "jit/spirv/limits.hpp"
#include "jit/texel/image_routine.hpp"
#include "jit/translate/access.hpp"
#include "jit/translate/instructions.hpp"

namespace weir::jit {
namespace {

using spirv::DataType;
using spirv::Id;
using spirv::Instruction;

/// Every edge copies every cell, so larger variables are cheaper in memory.
constexpr uint32_t kMaxCellsInVariable = 1024;

Components valuesOf(const spirv::Constant& constant) {
  const std::vector<Scalar> scalars = constant.type->scalars();
  Components values(scalars.size());
  for (size_t index = 0; index < values.size(); ++index) values[index] = fromBits(scalars[index], constant.bits[index]);
  return values;
}

void checkAgainst(const DataType& type, const Components& values) {
  if (!std::ranges::equal(values, type.scalars(), {}, &Value::scalar))
    compileError("its result does not match its type");
}

}  // namespace

void generateUntilSettled(FunctionRef<void(Assumptions&)> attempt) {
  constexpr int kMaxAttempts = 100;
  Assumptions assumptions;
  for (int count = 0; count < kMaxAttempts; ++count) {
    assumptions.held = true;
    attempt(assumptions);
    if (assumptions.held) return;
    restartRoutine();
  }
  compileError("the shader's loops are too intricate");
}

Translator::Translator(const Shader& shader, StageIo& stage, const ShaderContext& context, Assumptions& assumptions)
    : shader_(shader), stage_(stage), context_(context), assumptions_(assumptions), flow_(context.lanes) {}

void Translator::run() {
  imageArguments_ = stackSpace(sizeof(ImageArguments));
  liveCell_ = addCells(1);
  setCell(liveCell_, context_.live);
  stage_.begin(*this);
  for (const spirv::VariableDeclaration& declaration : module().globals()) {
    globals_[declaration.id] = declareVariable(declaration);
  }

  Block after = newBlock();
  if (inlineCall(module().entryPoint(), nullptr, 0, {})) {
    stage_.end(*this);
    jump(after);
  }
  if (flow_.enter(kNowhere, true)) jump(after);
  continueIn(after);
}

Operand Translator::declareVariable(const spirv::VariableDeclaration& declaration) {
  const spv::StorageClass storage = declaration.storage();
  const bool isPrivate = storage == spv::StorageClassFunction || storage == spv::StorageClassPrivate ||
                         (storage == spv::StorageClassOutput && shader_.stage() != Stage::TessControl);
  Pointer pointer{&declaration.type(), storage, uint64_t{0}, 0, 0};
  if (isPrivate) {
    const bool isLarge = declaration.type().components > kMaxCellsInVariable;
    pointer.info = {.space = Space::Private};
    pointer.info.variable = &variables_.emplace_back(
        PrivateVariable{declaration.id, &declaration.type(), addCells(isLarge ? 0 : declaration.type().components),
                        isLarge || assumptions_.variablesInScratch.contains(declaration.id)});
  } else {
    pointer = pointerToGlobal(*this, declaration);
  }
  if (declaration.initializer != 0 && storage != spv::StorageClassWorkgroup) {
    initializeVariable(*this, pointer, values(declaration.initializer));
  }
  return {declaration.pointerType, {pointer.address, pointer.offset, pointer.limit}, pointer.info};
}

const Operand& Translator::globalOperand(Id id) {
  auto found = globals_.find(id);
  if (found == globals_.end()) {
    const spirv::Constant* constant = module().findConstant(id);
    if (constant == nullptr) compileError("%" + std::to_string(id) + " has no value here");
    found = globals_.emplace(id, Operand{constant->type, valuesOf(*constant)}).first;
  }
  return found->second;
}

const Operand& Translator::operand(Id id) {
  if (frame_ == nullptr) return globalOperand(id);
  const auto found = frame_->definitions.find(id);
  if (found == frame_->definitions.end()) return globalOperand(id);
  Definition& definition = found->second;
  const auto cells = frame_->cells.find(id);
  if (definition.block != frame_->block && cells != frame_->cells.end()) {
    definition.operand.values = readCells(cells->second, *definition.operand.type);
    definition.block = frame_->block;
    definition.instruction = nullptr;
  }
  return definition.operand;
}

Components Translator::readCells(uint32_t first, const DataType& type) {
  Components result;
  for (const Scalar scalarType : type.scalars()) {
    const Value value = cell(first++);
    result.push_back(value.exists() ? value : zero(scalarType));
  }
  return result;
}

Components Translator::numbers(Id id) {
  const Operand& value = operand(id);
  return value.type->isHalf() ? eachOf(value.values, [](Value bits) { return halfToFloat(bits); }) : value.values;
}

Value Translator::scalar(Id id) { return componentOf(values(id), 0); }

Pointer Translator::pointer(Id id) {
  const Operand& value = operand(id);
  if (value.type->kind != spirv::Kind::Pointer) compileError("%" + std::to_string(id) + " is not a pointer");
  return {value.type->element, value.type->storage, value.values[0], value.values[1], value.values[2], value.pointer};
}

const Instruction* Translator::localDefinition(Id id) const {
  const auto found = frame_->definitions.find(id);
  return found != frame_->definitions.end() && found->second.block == frame_->block ? found->second.instruction
                                                                                    : nullptr;
}

void Translator::define(const Instruction& instruction, Components values, const PointerInfo& pointer) {
  const DataType& type = resultType(instruction);
  checkAgainst(type, values);
  size_ += values.size();
  if (const auto cells = frame_->cells.find(instruction.result()); cells != frame_->cells.end()) {
    for (uint32_t index = 0; index < values.size(); ++index) setCell(cells->second + index, values[index]);
  }
  frame_->definitions[instruction.result()] = {{&type, std::move(values), pointer}, &instruction, frame_->block};
}

void Translator::defineNumbers(const Instruction& instruction, Components numbers) {
  if (resultType(instruction).isHalf()) numbers = eachOf(numbers, [](Value number) { return floatToHalf(number); });
  define(instruction, std::move(numbers));
}

void Translator::definePointer(const Instruction& instruction, const Pointer& pointer) {
  define(instruction, {pointer.address, pointer.offset, pointer.limit}, pointer.info);
}

uint32_t Translator::addCells(uint32_t count) {
  std::vector<Value>& cells = flow_.active().cells;
  const auto first = static_cast<uint32_t>(cells.size());
  if (uint64_t{first} + count > spirv::kMaxInlinedSize) compileError("the shader has too many variables");
  cells.resize(first + count);
  return first;
}

void Translator::moveToScratch(const PrivateVariable& variable) {
  assumptions_.variablesInScratch.insert(variable.id);
  assumptions_.held = false;
}

Components Translator::output(Id variable) { return loadThrough(*this, pointer(variable)); }

}  // namespace weir::jit
