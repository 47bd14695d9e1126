#include "jit/optimizer/machine_code.hpp"

#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Verifier.h>
#include <llvm/Support/ErrorHandling.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/Transforms/Utils/Cloning.h>

#include <mutex>

#include "base/assert.hpp"
#include "base/error.hpp"
#include "base/function_ref.hpp"
#include "base/headroom.hpp"
#include "jit/optimizer/architecture.hpp"
#include "jit/optimizer/linker.hpp"
#include "jit/optimizer/llvm_passes.hpp"
#include "jit/optimizer/lower.hpp"

namespace weir::jit::optimizer {
namespace {

// LLVM cannot recover from a failed allocation, so it only runs with memory to spare.
constexpr size_t kBytesToStartCompiling = size_t{16} << 20;
constexpr size_t kBytesToCompileInstruction = size_t{12} << 10;

/// A target machine with its passes, which take longer to set up than a small routine takes to compile.
class CodeGenerator {
 public:
  explicit CodeGenerator(llvm::CodeGenFileType fileType = llvm::CodeGenFileType::ObjectFile)
      : machine_(architecture::createMachine()), stream_(output_) {
    machine_->addPassesToEmitFile(passes_, stream_, nullptr, fileType);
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
  GeneratorPool() {
    // LLVM would end the process. This copy of it is Weir's alone, so the host's handlers are untouched.
    llvm::install_fatal_error_handler(
        [](void*, const char* reason, bool) { throw std::runtime_error(std::string("LLVM failed: ") + reason); });
    llvm::install_bad_alloc_error_handler([](void*, const char*, bool) { throw std::bad_alloc(); });
  }

  std::unique_ptr<CodeGenerator> take() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) return std::make_unique<CodeGenerator>();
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

void dumpCode(const llvm::Module& module, const std::string& path) {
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
    CodeGenerator generator(llvm::CodeGenFileType::AssemblyFile);
    const auto text = generator.run(*llvm::CloneModule(module));
    file.write(text.data(), text.size());
  });
}

struct Session {
  llvm::LLVMContext context;
  llvm::Module module{"weir", context};
  std::unique_ptr<CodeGenerator> generator;
};

std::vector<std::byte> compileIn(Session& session, const ir::Program& program, const std::string& dumpPath) {
  llvm::TargetMachine& machine = session.generator->machine();
  session.context.setDiscardValueNames(true);
  session.module.setTargetTriple(machine.getTargetTriple().str());
  session.module.setDataLayout(machine.createDataLayout());
  lower(program, session.module);
  WEIR_ASSERT(!llvm::verifyModule(session.module, &llvm::errs()));
  for (llvm::Function& function : session.module) {
    if (!function.isDeclaration()) runLlvmPasses(function, machine);
  }
  if (!dumpPath.empty()) dumpCode(session.module, dumpPath);
  return flattenObject(session.generator->run(session.module));
}

}  // namespace

std::vector<std::byte> compileToMachineCode(const ir::Program& program, const std::string& dumpPath) {
  size_t instructions = 0;
  for (const ir::Function& function : program.functions) instructions += function.isShader ? 0 : function.size();
  const Headroom headroom(kBytesToStartCompiling + instructions * kBytesToCompileInstruction);
  static GeneratorPool pool;
  auto session = std::make_unique<Session>();
  try {
    session->generator = pool.take();
    std::vector<std::byte> code = compileIn(*session, program, dumpPath);
    pool.give(std::move(session->generator));
    return code;
  } catch (const Error&) {
    throw;
  } catch (...) {
    // This may have come through LLVM, which does not tidy up after an exception. Its objects are unsafe to destroy.
    std::ignore = session.release();
    throw;
  }
}

}  // namespace weir::jit::optimizer
