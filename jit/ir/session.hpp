#pragma once

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

#include <initializer_list>

#include "jit/ir/backend.hpp"
#include "jit/ir/value.hpp"

namespace weir::jit {

/// The LLVM objects behind the routine that a thread is building.
class Session {
 public:
  explicit Session(Tier tier);
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  static Session& current();

  /// Starts the routine, or starts it again.
  void begin();
  /// Ends the routine and verifies it.
  void finish();

  Tier tier() const { return tier_; }
  llvm::Module& module() { return module_; }
  llvm::Function& function() { return *function_; }
  llvm::IRBuilder<>& builder() { return builder_; }
  llvm::AllocaInst* allocate(llvm::Type* type);

 private:
  Tier tier_;
  llvm::LLVMContext context_;
  llvm::Module module_;
  llvm::IRBuilder<> builder_;
  llvm::Function* function_ = nullptr;
  Session* outer_;
};

inline llvm::IRBuilder<>& builder() { return Session::current().builder(); }
llvm::Type* llvmType(Type type);

/// Brings operands to one type, by the rules that Value states.
void unify(std::initializer_list<Value*> operands);
Value expect(Value value, Type type);

}  // namespace weir::jit
