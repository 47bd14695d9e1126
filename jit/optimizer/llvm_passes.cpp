#include "jit/optimizer/llvm_passes.hpp"

#include <llvm/Analysis/AliasAnalysis.h>
#include <llvm/Analysis/AssumptionCache.h>
#include <llvm/Analysis/BasicAliasAnalysis.h>
#include <llvm/Analysis/MemorySSA.h>
#include <llvm/Analysis/OptimizationRemarkEmitter.h>
#include <llvm/Analysis/PostDominators.h>
#include <llvm/Analysis/ScalarEvolution.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/IR/PassInstrumentation.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/Transforms/InstCombine/InstCombine.h>
#include <llvm/Transforms/Scalar/ADCE.h>
#include <llvm/Transforms/Scalar/EarlyCSE.h>
#include <llvm/Transforms/Scalar/LICM.h>
#include <llvm/Transforms/Scalar/LoopPassManager.h>
#include <llvm/Transforms/Scalar/SimplifyCFG.h>
#include <llvm/Transforms/Utils/Mem2Reg.h>

namespace weir::jit::optimizer {
namespace {

template <typename... Analysis, typename Manager>
void registerAll(Manager& manager) {
  (manager.registerPass([] { return Analysis(); }), ...);
}

/// What the passes below ask for. LLVM's PassBuilder would link in every pass, which each process then pays to load.
struct Analyses {
  explicit Analyses(const llvm::TargetMachine& machine) {
    registerAll<llvm::AssumptionAnalysis, llvm::BasicAA, llvm::DominatorTreeAnalysis, llvm::LoopAnalysis,
                llvm::MemorySSAAnalysis, llvm::OptimizationRemarkEmitterAnalysis, llvm::PassInstrumentationAnalysis,
                llvm::PostDominatorTreeAnalysis, llvm::ScalarEvolutionAnalysis, llvm::TargetLibraryAnalysis>(functions);
    registerAll<llvm::PassInstrumentationAnalysis>(loops);
    functions.registerPass([&] { return machine.getTargetIRAnalysis(); });
    functions.registerPass([] {
      llvm::AAManager aliases;
      aliases.registerFunctionAnalysis<llvm::BasicAA>();
      return aliases;
    });
    functions.registerPass([this] { return llvm::ModuleAnalysisManagerFunctionProxy(modules); });
    functions.registerPass([this] { return llvm::LoopAnalysisManagerFunctionProxy(loops); });
    loops.registerPass([this] { return llvm::FunctionAnalysisManagerLoopProxy(functions); });
  }

  llvm::LoopAnalysisManager loops;
  llvm::FunctionAnalysisManager functions;
  llvm::ModuleAnalysisManager modules;
};

}  // namespace

void runLlvmPasses(llvm::Function& function, llvm::TargetMachine& machine) {
  // The code arrives vectorised, inlined and unrolled, so few of LLVM's passes have anything to add.
  llvm::FunctionPassManager passes;
  passes.addPass(llvm::PromotePass());
  passes.addPass(llvm::EarlyCSEPass());
  passes.addPass(llvm::ADCEPass());
  passes.addPass(llvm::SimplifyCFGPass());
  passes.addPass(llvm::InstCombinePass(llvm::InstCombineOptions().setVerifyFixpoint(false)));
  passes.addPass(llvm::createFunctionToLoopPassAdaptor(llvm::LICMPass(llvm::LICMOptions()), true));
  passes.addPass(llvm::EarlyCSEPass(true));
  passes.addPass(llvm::SimplifyCFGPass());
  Analyses analyses(machine);
  passes.run(function, analyses.functions);
}

}  // namespace weir::jit::optimizer
