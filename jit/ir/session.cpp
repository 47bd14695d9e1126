#include "jit/ir/session.hpp"

#include <llvm/IR/Verifier.h>

#include <utility>
#include "base/headroom.hpp"

namespace weir::jit {
namespace {

constexpr size_t kMaxInstructions = size_t{1} << 21;
constexpr size_t kBytesForInstruction = 1024;

thread_local Session* currentSession = nullptr;

Value constantAs(Value constant, Scalar scalar) {
  const bool possible =
      scalar != Scalar::Bool && constant.scalar() != Scalar::Bool && (isFloat(scalar) || !isFloat(constant.scalar()));
  if (!possible) compileError("operands have different types");
  return convert(constant, scalar);
}

}  // namespace

Session::Session(Tier tier)
    : tier_(tier),
      module_("weir", context_),
      builder_(context_, llvm::ConstantFolder(), CountingInserter(instructions_)) {
  currentSession = this;
  context_.setDiscardValueNames(true);
  begin();
}

void Session::checkGrowth() {
  if (instructions_ - earlierInstructions_ > kMaxInstructions || instructions_ > kMaxInstructions * 4)
    compileError("the generated code is too large");
  nextCheck_ = instructions_ + kInstructionsBetweenChecks;
  const Headroom forTheNext(kInstructionsBetweenChecks * kBytesForInstruction);
}

Session& Session::current() { return *currentSession; }

void Session::begin() {
  earlierInstructions_ = instructions_;
  if (function_ != nullptr) function_->eraseFromParent();
  while (!module_.global_empty()) {
    llvm::GlobalVariable& data = *module_.global_begin();
    data.removeDeadConstantUsers();
    data.eraseFromParent();
  }
  llvm::Type* word = builder_.getInt64Ty();
  auto* type = llvm::FunctionType::get(builder_.getVoidTy(), {word, word, word, word}, false);
  function_ = llvm::Function::Create(type, llvm::Function::ExternalLinkage, "routine", module_);
  function_->addFnAttr(llvm::Attribute::NoUnwind);
  function_->addFnAttr("prefer-vector-width", "512");
  function_->addFnAttr("min-legal-vector-width", "512");
  function_->addFnAttr("no-builtins");
  function_->addFnAttr("no-jump-tables", "true");
  builder_.SetInsertPoint(llvm::BasicBlock::Create(context_, "", function_));
}

void Session::finish() {
  builder_.CreateRetVoid();
  std::string problems;
  llvm::raw_string_ostream stream(problems);
  if (llvm::verifyFunction(*function_, &stream))
    compileError("the generated code is invalid: " + problems.substr(0, 400));
}

llvm::AllocaInst* Session::allocate(llvm::Type* type) {
  llvm::BasicBlock& entry = function_->getEntryBlock();
  return llvm::IRBuilder<>(&entry, entry.begin()).CreateAlloca(type);
}

llvm::Type* llvmType(Type type) {
  llvm::Type* element = nullptr;
  switch (type.scalar) {
    case Scalar::F32: element = builder().getFloatTy(); break;
    case Scalar::F64: element = builder().getDoubleTy(); break;
    default: element = builder().getIntNTy(bitWidth(type.scalar));
  }
  return type.lanes == 1 ? element : llvm::FixedVectorType::get(element, type.lanes);
}

void unify(std::initializer_list<Value*> operands) {
  const auto isLiteral = [](const Value* value) {
    return llvm::isa<llvm::ConstantData>(value->get()) && value->isUniform();
  };
  // Among literals alone, a plain integer gives way, and otherwise the widest wins.
  const auto rank = [](Scalar scalar) { return scalar == Scalar::I32 ? Scalar::Bool : scalar; };
  Type type = (*operands.begin())->type();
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
