#include "jit/interpreter/kernel_variants.hpp"
#include "jit/interpreter/kernels.hpp"
#include "jit/ir/semantics.hpp"

namespace weir::jit::interpreter {
namespace {

/// A step's result never overlaps its operands.
template <typename F, uint32_t kCount, typename Result, typename Operand>
void applyToLanes(Result* __restrict result, const Operand* a, const Operand* b, const Operand* c) {
  for (uint32_t lane = 0; lane < kCount; ++lane) {
    if constexpr (ir::semantics::Signature<F>::kArity == 1) {
      result[lane] = F()(a[lane]);
    } else if constexpr (ir::semantics::Signature<F>::kArity == 2) {
      result[lane] = F()(a[lane], b[lane]);
    } else {
      result[lane] = F()(a[lane], b[lane], c[lane]);
    }
  }
}

template <typename F, uint32_t kCount>
void laneWise(const Step& step, const Machine& machine) {
  using Signature = ir::semantics::Signature<F>;
  const auto operand = [&](size_t index) { return machine.at<typename Signature::Operand>(step.operands[index]); };
  applyToLanes<F, kCount>(machine.at<typename Signature::Result>(step.result), operand(0), operand(1), operand(2));
}

struct KernelMaker {
  using Result = Kernel;

  template <typename F>
  Kernel operator()(F /*function*/) const {
    return isScalar ? &baseline<laneWise<F, 1>> : vectorKernel<laneWise<F, kLanes>>();
  }

  bool isScalar;
};

}  // namespace

Kernel arithmeticKernelFor(const KernelKey& key) {
  return ir::semantics::operation(key.op, key.scalar, key.operand, KernelMaker{key.lanes == 1});
}

}  // namespace weir::jit::interpreter
