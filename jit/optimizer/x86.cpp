#include <llvm/Analysis/VectorUtils.h>
#include <llvm/IR/IntrinsicsX86.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>

#include <array>

#include "base/function_ref.hpp"
#include "base/settings.hpp"
#include "jit/ir/target.hpp"
#include "jit/optimizer/architecture.hpp"

namespace weir::jit::optimizer::architecture {
namespace {

namespace intrinsic = llvm::Intrinsic;

constexpr const char* kTriple = "x86_64-unknown-linux-gnu";
constexpr uint32_t kCurrentRounding = 4;

using Operands = llvm::SmallVector<llvm::Value*>;

/// Applies `operation` to each register's worth of floats.
llvm::Value* byRegisters(llvm::IRBuilder<>& builder, const Operands& vectors,
                         FunctionRef<llvm::Value*(Operands&, uint32_t lanes)> operation) {
  const auto* type = llvm::dyn_cast<llvm::FixedVectorType>(vectors[0]->getType());
  if (type == nullptr || type->getNumElements() < 4) return nullptr;
  const uint32_t lanes = std::min(type->getNumElements(), target().vectorBytes / 4);
  Operands results;
  for (uint32_t first = 0; first < type->getNumElements(); first += lanes) {
    Operands parts = vectors;
    for (llvm::Value*& part : parts) {
      if (lanes != type->getNumElements())
        part = builder.CreateShuffleVector(part, llvm::createSequentialMask(first, lanes, 0));
    }
    results.push_back(operation(parts, lanes));
  }
  return results.size() == 1 ? results[0] : llvm::concatenateVectors(builder, results);
}

}  // namespace

std::unique_ptr<llvm::TargetMachine> createMachine() {
  static const llvm::Target* const x86 = [] {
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
  return std::unique_ptr<llvm::TargetMachine>(x86->createTargetMachine(kTriple, kCpus[level], kFeatures[level], options,
                                                                       llvm::Reloc::PIC_, llvm::CodeModel::Small,
                                                                       llvm::CodeGenOptLevel::Default));
}

// Written as a select, LLVM may fold it into its neighbours and then fail to find the instruction again.
llvm::Value* minOrMax(llvm::IRBuilder<>& builder, bool isMax, llvm::Value* a, llvm::Value* b) {
  constexpr std::array kMin{intrinsic::x86_sse_min_ps, intrinsic::x86_avx_min_ps_256, intrinsic::x86_avx512_min_ps_512};
  constexpr std::array kMax{intrinsic::x86_sse_max_ps, intrinsic::x86_avx_max_ps_256, intrinsic::x86_avx512_max_ps_512};
  return byRegisters(builder, {a, b}, [&](Operands& operands, uint32_t lanes) {
    if (lanes == 16) operands.push_back(builder.getInt32(kCurrentRounding));
    return builder.CreateIntrinsic((isMax ? kMax : kMin)[lanes / 8], {}, operands);
  });
}

llvm::Value* roundToInt(llvm::IRBuilder<>& builder, llvm::Value* floats) {
  constexpr std::array kConvert{intrinsic::x86_sse2_cvtps2dq, intrinsic::x86_avx_cvt_ps2dq_256,
                                intrinsic::x86_avx512_mask_cvtps2dq_512};
  return byRegisters(builder, {floats}, [&](Operands& operands, uint32_t lanes) {
    if (lanes == 16) {
      operands.append({llvm::Constant::getNullValue(llvm::FixedVectorType::get(builder.getInt32Ty(), lanes)),
                       builder.getInt16(0xffff), builder.getInt32(kCurrentRounding)});
    }
    return builder.CreateIntrinsic(kConvert[lanes / 8], {}, operands);
  });
}

llvm::Value* permute(llvm::IRBuilder<>& builder, llvm::Value* words, llvm::Value* indices) {
  if (target().permutesAllLanes)
    return builder.CreateIntrinsic(intrinsic::x86_avx512_permvar_si_512, {}, {words, indices});
  if (settings().cpu != CpuLevel::Avx2) return nullptr;
  return byRegisters(builder, {indices}, [&](const Operands& part, uint32_t lanes) {
    const auto from = [&](uint32_t first) {
      llvm::Value* half = builder.CreateShuffleVector(words, llvm::createSequentialMask(first, lanes, 0));
      return builder.CreateIntrinsic(intrinsic::x86_avx2_permd, {}, {half, part[0]});
    };
    llvm::Value* low = from(0);
    llvm::Value* high = from(lanes);
    return builder.CreateSelect(builder.CreateICmpSLT(part[0], llvm::ConstantInt::get(part[0]->getType(), lanes)), low,
                                high);
  });
}

}  // namespace weir::jit::optimizer::architecture
