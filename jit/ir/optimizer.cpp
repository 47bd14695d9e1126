#include "jit/ir/optimizer.hpp"

#include <llvm/Passes/PassBuilder.h>
#include <llvm/Transforms/InstCombine/InstCombine.h>
#include <llvm/Transforms/Scalar/ADCE.h>
#include <llvm/Transforms/Scalar/EarlyCSE.h>
#include <llvm/Transforms/Scalar/LICM.h>
#include <llvm/Transforms/Scalar/SimplifyCFG.h>
#include <llvm/Transforms/Utils/Mem2Reg.h>

namespace weir::jit {

void optimize(llvm::Function& function, llvm::TargetMachine& machine, Tier tier) {
  llvm::LoopAnalysisManager loopAnalyses;
  llvm::FunctionAnalysisManager functionAnalyses;
  llvm::CGSCCAnalysisManager callGraphAnalyses;
  llvm::ModuleAnalysisManager moduleAnalyses;
  llvm::PassBuilder analyses(&machine);
  analyses.registerModuleAnalyses(moduleAnalyses);
  analyses.registerFunctionAnalyses(functionAnalyses);
  analyses.registerLoopAnalyses(loopAnalyses);
  analyses.crossRegisterProxies(loopAnalyses, functionAnalyses, callGraphAnalyses, moduleAnalyses);

  // The code arrives vectorised, inlined and nearly in SSA form, so few of LLVM's passes have anything to add.
  // Even the quick tier cleans up, since an instruction costs far more to select than to remove.
  llvm::FunctionPassManager passes;
  passes.addPass(llvm::PromotePass());
  passes.addPass(llvm::EarlyCSEPass());
  passes.addPass(llvm::ADCEPass());
  passes.addPass(llvm::SimplifyCFGPass());
  if (tier == Tier::Optimized) {
    const auto combining = llvm::InstCombineOptions().setVerifyFixpoint(false);
    passes.addPass(llvm::InstCombinePass(combining));
    passes.addPass(llvm::createFunctionToLoopPassAdaptor(llvm::LICMPass(llvm::LICMOptions()), true));
    passes.addPass(llvm::EarlyCSEPass(true));
    passes.addPass(llvm::SimplifyCFGPass());
  }
  passes.run(function, functionAnalyses);
}

}  // namespace weir::jit
