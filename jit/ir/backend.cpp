#include "jit/ir/backend.hpp"

#include <llvm/IR/LegacyPassManager.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/ErrorHandling.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/Transforms/Utils/Cloning.h>

#include <array>
#include <mutex>

#include "base/error.hpp"
#include "base/headroom.hpp"
#include "base/settings.hpp"
#include "jit/ir/object_code.hpp"
#include "jit/ir/optimizer.hpp"
#include "jit/ir/session.hpp"

namespace weir::jit {
namespace {

constexpr const char* kTriple = "x86_64-unknown-linux-gnu";
// LLVM cannot recover from a failed allocation, so it only runs with memory to spare.
constexpr size_t kBytesToStartCompiling = size_t{16} << 20;
constexpr size_t kBytesToCompileInstruction = size_t{8} << 10;

std::unique_ptr<llvm::TargetMachine> createTargetMachine(Tier tier) {
  static const llvm::Target* const target = [] {
    LLVMInitializeX86TargetInfo();
    LLVMInitializeX86Target();
    LLVMInitializeX86TargetMC();
    LLVMInitializeX86AsmPrinter();
    std::string error;
    return llvm::TargetRegistry::lookupTarget(kTriple, error);
  }();
  // Levels and not the exact model, so that machines share cached code.
  constexpr std::array kCpus{"x86-64-v2", "x86-64-v3", "x86-64-v4"};
  constexpr std::array kFeatures{"", "+fast-gather", "+fast-gather,-prefer-256-bit"};
  const auto level = static_cast<size_t>(settings().cpu);
  llvm::TargetOptions options;
  options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
  const auto effort = tier == Tier::Quick ? llvm::CodeGenOptLevel::None : llvm::CodeGenOptLevel::Default;
  return std::unique_ptr<llvm::TargetMachine>(target->createTargetMachine(
      kTriple, kCpus[level], kFeatures[level], options, llvm::Reloc::PIC_, llvm::CodeModel::Small, effort));
}

/// A target machine with its passes, which take longer to set up than a small routine takes to compile.
class CodeGenerator {
 public:
  explicit CodeGenerator(Tier tier, llvm::CodeGenFileType fileType = llvm::CodeGenFileType::ObjectFile)
      : machine_(createTargetMachine(tier)), stream_(output_) {
    machine_->addPassesToEmitFile(passes_, stream_, nullptr, fileType);
    // FastISel knows few vector operations, and falling back from it at each one is slower than not using it.
    machine_->setO0WantsFastISel(false);
    machine_->setFastISel(false);
  }

  llvm::TargetMachine& machine() { return *machine_; }

  std::span<const char> run(llvm::Module& module) {
    output_.clear();
    passes_.run(module);
    return {output_.data(), output_.size()};
  }

 private:
  std::unique_ptr<llvm::TargetMachine> machine_;
  llvm::SmallVector<char, 0> output_;
  llvm::raw_svector_ostream stream_;
  llvm::legacy::PassManager passes_;
};

class GeneratorPool {
 public:
  static GeneratorPool& forTier(Tier tier) {
    static std::array<GeneratorPool, 2> pools;
    return pools[static_cast<size_t>(tier)];
  }

  std::unique_ptr<CodeGenerator> take() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) return nullptr;
    auto generator = std::move(idle_.back());
    idle_.pop_back();
    return generator;
  }

  void give(std::unique_ptr<CodeGenerator> generator) {
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(generator));
  }

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<CodeGenerator>> idle_;
};

void dumpCode(const llvm::Module& module, Tier tier, const std::string& path) {
  const auto write = [&](const char* extension, FunctionRef<void(llvm::raw_ostream&)> contents) {
    std::error_code error;
    llvm::raw_fd_ostream file(path + extension, error);
    if (error) return;
    contents(file);
    file.close();
    file.clear_error();
  };
  write(".ll", [&](llvm::raw_ostream& file) { module.print(file, nullptr); });
  write(".s", [&](llvm::raw_ostream& file) {
    CodeGenerator generator(tier, llvm::CodeGenFileType::AssemblyFile);
    const auto text = generator.run(*llvm::CloneModule(module));
    file.write(text.data(), text.size());
  });
}

/// LLVM would end the process. This copy of it is Weir's alone, so the host's handlers are untouched.
void throwOnLlvmFailures() {
  llvm::install_fatal_error_handler(
      [](void*, const char* reason, bool) { throw std::runtime_error(std::string("LLVM failed: ") + reason); });
  llvm::install_bad_alloc_error_handler([](void*, const char*, bool) { throw std::bad_alloc(); });
}

/// Generates a routine, and hands it to `use` together with a place for its code generator.
void withRoutine(FunctionRef<void()> emit, Tier tier,
                 FunctionRef<void(Session&, std::unique_ptr<CodeGenerator>&)> use) {
  static std::once_flag once;
  std::call_once(once, throwOnLlvmFailures);
  const DefaultFloatingPointScope floatingPoint;
  const Headroom headroom(kBytesToStartCompiling);
  auto session = std::make_unique<Session>(tier);
  std::unique_ptr<CodeGenerator> generator;
  try {
    emit();
    session->finish();
    use(*session, generator);
  } catch (const Error&) {
    throw;
  } catch (...) {
    // This may have come through LLVM, which does not tidy up after an exception. Its objects are unsafe to destroy.
    std::ignore = session.release();
    std::ignore = generator.release();
    throw;
  }
}

}  // namespace

ObjectCode compileRoutine(FunctionRef<void()> emit, Tier tier, const std::string& dumpPath) {
  ObjectCode code;
  withRoutine(emit, tier, [&](Session& session, std::unique_ptr<CodeGenerator>& generator) {
    const size_t instructions = session.function().getInstructionCount();
    const Headroom headroom(instructions * kBytesToCompileInstruction);
    // Quick code gives every value a stack slot, so a huge routine would overflow its stack.
    constexpr size_t kLargestQuickRoutine = 12000;
    const Tier effort = instructions > kLargestQuickRoutine ? Tier::Optimized : tier;
    GeneratorPool& pool = GeneratorPool::forTier(effort);
    generator = pool.take();
    if (!generator) generator = std::make_unique<CodeGenerator>(effort);
    session.module().setTargetTriple(kTriple);
    session.module().setDataLayout(generator->machine().createDataLayout());
    optimize(session.function(), generator->machine(), tier);
    if (!dumpPath.empty()) dumpCode(session.module(), effort, dumpPath);
    code = flattenObject(generator->run(session.module()));
    pool.give(std::move(generator));
  });
  return code;
}

void checkRoutine(FunctionRef<void()> emit) {
  withRoutine(emit, Tier::Quick, [](Session&, std::unique_ptr<CodeGenerator>&) {});
}

Tier currentTier() { return Session::current().tier(); }

void restartRoutine() { Session::current().begin(); }

}  // namespace weir::jit
