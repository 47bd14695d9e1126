#include "pipeline/compute.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "base/trace.hpp"
#include "jit/stages/recipes.hpp"

namespace weir::pipeline {

ComputeRunner::ComputeRunner(Runtime& runtime) : runtime_(runtime) {
  for (uint32_t index = 0; index < runtime.scheduler().threadCount(); ++index)
    threads_.push_back(std::make_unique<Thread>(runtime.routines()));
}

void ComputeRunner::run(const Dispatch& dispatch) {
  const jit::Shader& shader = *dispatch.shader;
  const trace::Span span("dispatch", trace::isEnabled() ? shader.describe() : "");
  const jit::ShaderTraits& traits = shader.traits();
  const jit::RoutinePtr routine = runtime_.routines().get(jit::computeRecipe(shader));
  const auto& counts = dispatch.groupCount;
  const uint64_t groups = uint64_t{counts[0]} * counts[1] * counts[2];
  const uint32_t groupSize = traits.workgroupSize[0] * traits.workgroupSize[1] * traits.workgroupSize[2];
  const uint32_t subgroups = divideRoundingUp(groupSize, kLanes);
  invocations_ += groups * groupSize;

  // Short enough to share the work out evenly, and long enough for neighbouring groups to share their cache lines.
  const uint64_t runLength = std::clamp<uint64_t>(groups / (threads_.size() * 32), 1, 256);
  runtime_.scheduler().parallelFor(divideRoundingUp(groups, runLength), [&](size_t run, uint32_t worker) {
    const trace::Span groupsSpan("workgroups");
    Thread& thread = *threads_[worker];
    jit::ComputeCall call{
        dispatch.resources, thread.sharedMemory.reserve(traits.sharedBytes + jit::recordPadding(0)), {}, counts};
    const uint64_t first = run * runLength;
    std::array<uint64_t, 3> position{first % counts[0], first / counts[0] % counts[1], first / counts[0] / counts[1]};
    for (uint64_t remaining = std::min(runLength, groups - first); remaining > 0; --remaining) {
      for (size_t axis = 0; axis < 3; ++axis)
        call.group[axis] = dispatch.baseGroup[axis] + static_cast<uint32_t>(position[axis]);
      if (traits.zeroesSharedMemory) std::memset(call.sharedMemory, 0, traits.sharedBytes);
      thread.worker.run(*routine, shader, &call, subgroups);
      for (size_t axis = 0; axis < 3 && ++position[axis] == counts[axis]; ++axis) position[axis] = 0;
    }
  });
}

}  // namespace weir::pipeline
