#pragma once

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

#include <initializer_list>

#include "jit/ir/backend.hpp"
#include "jit/ir/value.hpp"

namespace weir::jit {

class CountingInserter : public llvm::IRBuilderDefaultInserter {
 public:
  explicit CountingInserter(size_t& count) : count_(&count) {}

  void InsertHelper(llvm::Instruction* instruction, const llvm::Twine& name,
                    llvm::BasicBlock::iterator place) const override {
    ++*count_;
    IRBuilderDefaultInserter::InsertHelper(instruction, name, place);
  }

 private:
  size_t* count_;
};

using Builder = llvm::IRBuilder<llvm::ConstantFolder, CountingInserter>;

/// The LLVM objects behind the routine that a thread is building.
class Session {
 public:
  explicit Session(Tier tier);

  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// The one that the calling thread made last.
  static Session& current();

  /// Starts the routine, or starts it again.
  void begin();
  /// Ends the routine and verifies it.
  void finish();

  Tier tier() const { return tier_; }
  llvm::Module& module() { return module_; }
  llvm::Function& function() { return *function_; }
  /// Throws Error once the routine has grown too large. No LLVM code is running here, so that is safe.
  Builder& builder() {
    if (instructions_ >= nextCheck_) checkGrowth();
    return builder_;
  }
  llvm::AllocaInst* allocate(llvm::Type* type);

 private:
  static constexpr size_t kInstructionsBetweenChecks = 4096;

  void checkGrowth();

  Tier tier_;
  size_t instructions_ = 0;         ///< In all attempts.
  size_t earlierInstructions_ = 0;  ///< In the attempts before this one.
  size_t nextCheck_ = kInstructionsBetweenChecks;
  llvm::LLVMContext context_;
  llvm::Module module_;
  Builder builder_;
  llvm::Function* function_ = nullptr;
};

inline Builder& builder() { return Session::current().builder(); }
llvm::Type* llvmType(Type type);

/// Brings operands to one type, by the rules that Value states.
void unify(std::initializer_list<Value*> operands);
Value expect(Value value, Type type);

}  // namespace weir::jit
