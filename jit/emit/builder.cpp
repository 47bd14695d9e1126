#include "jit/emit/builder.hpp"

#include <algorithm>
#include <utility>

#include "jit/emit/memory.hpp"
#include "jit/ir/fold.hpp"

namespace weir::jit {
namespace {

thread_local Builder* builderInUse = nullptr;

Value constantAs(Value constant, Scalar scalar) {
  const bool possible =
      scalar != Scalar::Bool && constant.scalar() != Scalar::Bool && (isFloat(scalar) || !isFloat(constant.scalar()));
  if (!possible) compileError("operands have different types");
  return convert(constant, scalar);
}

}  // namespace

Builder::Resumed::Resumed(Builder& builder) : interrupted_(std::exchange(builderInUse, &builder)) {}
Builder::Resumed::~Resumed() { builderInUse = interrupted_; }

Builder::Builder(ir::Program& program, ir::Function& function, Tier tier)
    : program_(program), function_(function), tier_(tier), block_(function.blocks.back()) {}

Builder::~Builder() = default;

Builder& Builder::current() { return *builderInUse; }

void Builder::continueIn(ir::Block& block) {
  if (function_.blocks[block.index] != &block) function_.append(block);
  block_ = &block;
}

Value Builder::add(ir::Op op, Type type, std::span<const Value> operands, uint64_t immediate) {
  operands_.clear();
  for (const Value operand : operands) operands_.push_back(operand.get());
  if (ir::Instruction* folded = ir::fold(program_, op, type, operands_, immediate)) return Value(folded);
  return Value(block_->code.emplace_back(program_.make(function_, *block_, op, type, operands_, immediate)));
}

Value Builder::access(ir::Op op, Type type, ir::Variable& variable, std::initializer_list<Value> operands,
                      ir::VariableAccess place) {
  const Value result = add(op, type, operands, place.pack());
  result.get()->variable = &variable;
  return result;
}

Value Builder::briefSpace() {
  Value& space = briefSpaces_[nextBriefSpace_++ % kBriefSpaces];
  if (!space.exists()) space = stackSpace(kLanes * sizeof(uint64_t));
  return space;
}

void unify(std::initializer_list<Value*> operands) {
  const Type first = (*operands.begin())->type();
  if (std::ranges::all_of(operands, [first](const Value* operand) { return operand->type() == first; })) return;

  const auto isLiteral = [](const Value* value) { return value->constantBits() && value->isUniform(); };
  // Among literals alone, a plain integer gives way, and otherwise the widest wins.
  const auto rank = [](Scalar scalar) { return scalar == Scalar::I32 ? Scalar::Bool : scalar; };
  Type type = first;
  bool settled = false;
  for (const Value* operand : operands) {
    const Type own = operand->type();
    if (!settled && (!isLiteral(operand) || rank(own.scalar) > rank(type.scalar))) type.scalar = own.scalar;
    settled = settled || !isLiteral(operand);
    type.lanes = std::max(type.lanes, own.lanes);
  }
  for (Value* operand : operands) {
    if (operand->scalar() != type.scalar && isLiteral(operand)) *operand = constantAs(*operand, type.scalar);
    *operand = expect(broadcast(*operand, type.lanes), type);
  }
}

Value expect(Value value, Type type) {
  if (value.type() != type) compileError("an operand has the wrong type");
  return value;
}

}  // namespace weir::jit
