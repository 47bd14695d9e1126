#include "jit/cache/worker.hpp"

#include "jit/shader/shader.hpp"
#include "jit/texel/image_routine.hpp"

namespace weir::jit {
namespace {

/// Image routines hear of their work once in this many calls.
constexpr uint32_t kCallsBetweenReports = 1024;

Recipe imageRecipe(const ImageRoutineKey& key) {
  return {"image", Hash().with(key), [key] { emitImageRoutine(key); }};
}

}  // namespace

Worker::Worker(RoutineCache& routines)
    : WorkerAbi{&Worker::accessImageFor, &FiberGroup::barrier, &fiberGroup_}, routines_(routines) {}

void Worker::run(const Routine& routine, const Shader& shader, const void* call, uint32_t count) {
  const ShaderTraits& traits = shader.traits();
  const WorkerAbi* abi = this;
  if (traits.usesBarriers && count > 1) {
    std::byte* scratch = scratch_.reserve(size_t{traits.scratchBytes} * count);
    fiberGroup_.run(
        count, [&](uint32_t index) { routine.run(call, abi, scratch + size_t{traits.scratchBytes} * index, index); });
  } else {
    std::byte* scratch = scratch_.reserve(traits.scratchBytes);
    for (uint32_t index = 0; index < count; ++index) routine.run(call, abi, scratch, index);
  }
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Worker::accessImageFor(const Descriptor* image, const Descriptor* sampler, ImageArguments* arguments,
                            WorkerAbi* worker, uint32_t operation) noexcept {
  constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
  auto& self = static_cast<Worker&>(*worker);
  const uint64_t keys = uint64_t{sampler->samplerKey} << 32 | image->imageKey;
  RecentRoutine& recent = self.imageRoutines_[(keys + uint64_t{operation} * 0x10001) * kGoldenRatio >> 56];
  if (recent.keys != keys || recent.operation != operation || recent.callsLeft == 0) [[unlikely]] {
    if (!self.refresh(recent, keys, operation)) return;
  }
  --recent.callsLeft;
  recent.routine->run(image->address, sampler->sampler, arguments);
}

bool Worker::refresh(RecentRoutine& recent, uint64_t keys, uint32_t operation) noexcept {
  if (failure_) return false;
  try {
    if (recent.routine) recent.routine->noteWork(kCallsBetweenReports - recent.callsLeft);
    if (!recent.routine || recent.keys != keys || recent.operation != operation) {
      recent.routine =
          routines_.get(imageRecipe({operation, static_cast<uint32_t>(keys), static_cast<uint32_t>(keys >> 32)}));
    }
    recent.keys = keys;
    recent.operation = operation;
    recent.callsLeft = kCallsBetweenReports;
    return true;
  } catch (...) {
    failure_ = std::current_exception();
    return false;
  }
}

}  // namespace weir::jit
