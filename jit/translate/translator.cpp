#include "jit/translate/translator.hpp"

#include <algorithm>

#include "jit/emit/control.hpp"
#include "jit/passes/passes.hpp"
#include "jit/translate/access.hpp"
#include "jit/translate/guards.hpp"
#include "jit/translate/instructions.hpp"
#include "jit/vectorize/vectorizer.hpp"

namespace weir::jit {
namespace {

using ir::Op;
using spirv::DataType;
using spirv::Id;
using spirv::Instruction;

Components valuesOf(const spirv::Constant& constant) {
  const std::vector<Scalar> scalars = constant.type->scalars();
  Components values(scalars.size());
  for (size_t index = 0; index < values.size(); ++index) values[index] = fromBits(scalars[index], constant.bits[index]);
  return values;
}

ir::Variable describe(const DataType& type) {
  return {.components = std::max(type.components, 1U),
          .laneBytes = std::max(type.packedAlignment, 4U),
          .scalars = type.components <= ir::Variable::kMaxListedScalars ? type.scalars() : std::vector<Scalar>()};
}

}  // namespace

void runShader(const Shader& shader, StageIo& stage, Value lanes, Value live) {
  Translator translator(shader, stage, live);
  const std::vector<ir::Function*> functions = translator.run();
  for (ir::Function* function : functions) ir::optimizeShader(builder().program(), *function);
  vectorize(functions, translator.lowerings(), lanes);
}

Translator::Translator(const Shader& shader, StageIo& stage, Value live)
    : shader_(shader), stage_(stage), routine_(builder()), survey_(shader.module()) {
  startsLive_ = import([live] { return Components{live}; }).front();
}

std::vector<ir::Function*> Translator::run() {
  main_ = &routine_.program().addFunction(true, std::vector<Type>(kRoutineArguments, Scalar::I64));
  const Builder code(*main_);
  if (shader_.traits().discards) {
    live_ = &newWords(1);
    terminated_ = &newWords(1);
    write(*live_, startsLive_, {});
    write(*terminated_, boolean(false), {});
  }
  stage_.begin(*this);
  for (const spirv::VariableDeclaration& declaration : module().globals())
    globals_[declaration.id] = declareVariable(declaration);

  Frame frame{.function = &module().entryPoint()};
  translateBody(frame);
  instruction_ = nullptr;
  stage_.end(*this);
  functions_.push_back(main_);
  return {functions_.rbegin(), functions_.rend()};
}

ir::Variable& Translator::addVariable(ir::Variable variable) {
  ir::Variable& added = routine_.program().newVariable(std::move(variable));
  owners_.resize(added.id + 1);
  owners_[added.id] = &builder().function();
  return added;
}

Pointer Translator::variableFor(const DataType& type) { return pointerTo(addVariable(describe(type)), type); }

Pointer Translator::newVariable(const DataType& type) {
  const Pointer variable = variableFor(type);
  discardContents(variable);
  return variable;
}

ir::Variable& Translator::newWords(uint32_t count) { return addVariable({.components = count}); }

Pointer Translator::tableOf(const spirv::Constant& constant) {
  ir::Variable*& table = tables_[&constant];
  if (table == nullptr) {
    table = &addVariable(describe(*constant.type));
    table->table = constant.bits;
  }
  return pointerTo(*table, *constant.type);
}

Value Translator::read(ir::Variable& variable, Scalar scalar, ir::VariableAccess place, Value offset) {
  variable.isShared |= variable.table.empty() && owners_[variable.id] != &builder().function();
  return builder().access(Op::Read, scalar, variable, {offset}, place);
}

void Translator::write(ir::Variable& variable, Value value, ir::VariableAccess place, Value offset) {
  if (!variable.table.empty()) return;
  variable.isShared |= owners_[variable.id] != &builder().function();
  builder().access(Op::Write, kVoid, variable, {offset, value}, place);
}

Operand Translator::declareVariable(const spirv::VariableDeclaration& declaration) {
  const spv::StorageClass storage = declaration.storage();
  const DataType& type = declaration.type();
  const bool isPrivate = storage == spv::StorageClassFunction || storage == spv::StorageClassPrivate ||
                         (storage == spv::StorageClassOutput && shader_.stage() != Stage::TessControl);
  const spirv::Constant* constant = module().findConstant(survey_.onlyConstantOf(declaration.id));
  Pointer pointer;
  if (!isPrivate) {
    // Every function may use it, so the routine works it out.
    const Components place = import([&] { return (pointer = pointerToGlobal(*this, declaration)).components(); });
    pointer = {pointer.pointee, pointer.storage, place[0], place[1], place[2], pointer.info};
  } else if (constant != nullptr && constant->type == &type && type.isArray()) {
    pointer = tableOf(*constant);
  } else {
    // SPIR-V declares variables at the top of a function. A large one would then take up room throughout it.
    pointer = isAggregate(type) ? variableFor(type) : newVariable(type);
  }
  if (declaration.initializer != 0 && storage != spv::StorageClassWorkgroup)
    initializeVariable(*this, pointer, operand(declaration.initializer));
  return {declaration.pointerType, pointer.components(), pointer.info};
}

const Operand& Translator::globalOperand(Id id) {
  auto found = globals_.find(id);
  if (found == globals_.end()) {
    const spirv::Constant* constant = module().findConstant(id);
    if (constant == nullptr) compileError("%" + std::to_string(id) + " has no value here");
    const DataType* type = constant->type;
    found = globals_
                .emplace(id, isAggregate(*type) ? Operand{type, {}, tableOf(*constant).info}
                                                : Operand{type, valuesOf(*constant)})
                .first;
  }
  return found->second;
}

const Operand& Translator::operand(Id id) {
  if (frame_ == nullptr) return globalOperand(id);
  const auto found = frame_->definitions.find(id);
  return found != frame_->definitions.end() ? found->second.operand : globalOperand(id);
}

const Components& Translator::values(Id id) {
  const Operand& value = operand(id);
  if (isAggregate(*value.type)) compileError("an operand has too many components");
  return value.values;
}

Components Translator::numbers(Id id) {
  return operand(id).type->isHalf() ? eachOf(values(id), [](Value bits) { return halfToFloat(bits); }) : values(id);
}

Value Translator::scalar(Id id) { return componentOf(values(id), 0); }

Pointer Translator::pointer(Id id) {
  const Operand& value = operand(id);
  if (value.type->kind != spirv::Kind::Pointer) compileError("%" + std::to_string(id) + " is not a pointer");
  return {value.type->element, value.type->storage, value.values[0], value.values[1], value.values[2], value.pointer};
}

const Instruction* Translator::localDefinition(Id id) const {
  const auto found = frame_->definitions.find(id);
  return found != frame_->definitions.end() && found->second.block == frame_->position ? found->second.instruction
                                                                                       : nullptr;
}

void Translator::define(const Instruction& instruction, Operand value) {
  const DataType& type = resultType(instruction);
  const bool matches = isAggregate(type)
                           ? value.pointer.variable != nullptr && value.type->components == type.components
                           : std::ranges::equal(value.values, type.scalars(), {}, &Value::scalar);
  if (!matches) compileError("its result does not match its type");
  value.type = &type;
  frame_->definitions[instruction.result()] = {std::move(value), &instruction, frame_->position};
}

void Translator::define(const Instruction& instruction, Components values, const PointerInfo& pointer) {
  if (isAggregate(resultType(instruction))) compileError("its result does not match its type");
  define(instruction, {&resultType(instruction), std::move(values), pointer});
}

void Translator::defineNumbers(const Instruction& instruction, Components numbers) {
  if (resultType(instruction).isHalf()) numbers = eachOf(numbers, [](Value number) { return floatToHalf(number); });
  define(instruction, std::move(numbers));
}

void Translator::definePointer(const Instruction& instruction, const Pointer& pointer) {
  define(instruction, pointer.components(), pointer.info);
}

Components Translator::import(FunctionRef<Components()> generate) {
  const Builder::Resumed inRoutine(routine_);
  ir::Program& program = routine_.program();
  Components values = generate();
  for (Value& value : values) {
    if (!value.exists()) continue;
    if (const auto bits = value.constantBits()) {
      value = fromBits(value.scalar(), *bits);
      continue;
    }
    Value& imported = imports_[value.get()];
    if (!imported.exists()) {
      imported = Value(program.make(Op::Import, value.scalar(), program.imports.size()));
      program.imports.push_back(value.get());
    }
    value = imported;
  }
  return values;
}

Components Translator::acrossLanes(const ir::Intrinsic& kind, Components operands, std::span<const Scalar> results,
                                   LaneCode code) {
  routine_.program().intrinsics.push_back(kind);
  lowerings_.emplace_back([code = std::move(code), source = instruction_](const IntrinsicCall& call) {
    Components values;
    const auto generate = [&] { values = code(Lanes(call)); };
    source != nullptr ? spirv::blaming(*source, generate) : generate();
    return values;
  });
  operands.push_back(kind.effect == ir::Effect::Writes || checksAccesses() ? isLive() : boolean(true));
  const Value intrinsic = builder().add(Op::Intrinsic, kVoid, operands, lowerings_.size() - 1);
  Components values;
  for (const Scalar scalar : results) values.push_back(builder().add(Op::Result, scalar, {intrinsic}, values.size()));
  return values;
}

void Translator::acrossLanes(const char* name, Components operands, std::function<void(const Lanes&)> code) {
  acrossLanes({name}, std::move(operands), {}, [code = std::move(code)](const Lanes& lanes) {
    code(lanes);
    return Components();
  });
}

Value Translator::isLive() { return live_ != nullptr ? read(*live_, Scalar::Bool, {}) : startsLive_; }

Components Translator::output(Id variable) { return loadComponents(*this, pointer(variable)); }

}  // namespace weir::jit
