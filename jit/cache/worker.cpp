#include "jit/cache/worker.hpp"

#include <chrono>
#include <utility>

#include "base/error.hpp"
#include "base/log.hpp"
#include "base/settings.hpp"
#include "jit/shader/shader.hpp"
#include "jit/texel/image_routine.hpp"

namespace weir::jit {
namespace {

constexpr uint32_t kLoopsBetweenTimeChecks = 1024;

std::string describeVariable(const Shader& shader, spirv::Id variable) {
  const spirv::Decorations& decorations = shader.module().decorations(variable);
  if (!decorations.binding) return variable != 0 ? "variable %" + std::to_string(variable) : "what a pointer points to";
  return "set " + std::to_string(decorations.set.value_or(0)) + ", binding " + std::to_string(*decorations.binding);
}

Recipe imageRecipe(const ImageRoutineKey& key) {
  return {"image", Hash().with(key), [key] { emitImageRoutine(key); }};
}

}  // namespace

void logBadAccess(const Shader& shader, BadAccess kind, uint32_t subject, int64_t position) {
  if (!shader.claimReport()) return;
  constexpr std::array kPositions{"byte offset", "array element", "texel coordinate", "byte offset", "index"};
  std::string place =
      kind == BadAccess::Vertex ? "vertex binding " + std::to_string(subject) : describeVariable(shader, subject);
  if (kind == BadAccess::Index) place = "the index buffer";
  logLine("access out of range in " + shader.describe() + ": " + place + ", " + kPositions[static_cast<size_t>(kind)] +
          " " + std::to_string(position));
}

Worker::Worker(RoutineCache& routines)
    : WorkerAbi{&Worker::accessImageFor,     &FiberGroup::barrier,  &fiberGroup_,
                &Worker::reportBadAccessFor, &Worker::isOverdueFor, 0},
      routines_(routines) {}

void Worker::run(Routine& routine, const Shader& shader, const void* call, uint32_t count) {
  const WorkerAbi* abi = this;
  running_ = &shader;
  loopsUntilTimeCheck = kLoopsBetweenTimeChecks;
  firstTimeCheck_ = 0;
  const LoadedCode& code = routine.code();
  const size_t scratchBytes = code.scratchBytes();
  if (shader.traits().usesBarriers && count > 1) {
    std::byte* scratch = scratch_.reserve(scratchBytes * count);
    fiberGroup_.run(count,
                    [&](uint32_t index) { routine.run(code, call, abi, scratch + scratchBytes * index, index); });
  } else {
    std::byte* scratch = scratch_.reserve(scratchBytes);
    for (uint32_t index = 0; index < count; ++index) routine.run(code, call, abi, scratch, index);
  }
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Worker::accessImageFor(const Descriptor* image, const Descriptor* sampler, ImageArguments* arguments,
                            WorkerAbi* worker, uint32_t operation) noexcept {
  constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
  auto& self = static_cast<Worker&>(*worker);
  const uint64_t keys = uint64_t{sampler->samplerKey} << 32 | image->imageKey;
  RecentRoutine& recent = self.imageRoutines_[(keys + uint64_t{operation} * 0x10001) * kGoldenRatio >> 56];
  if (recent.keys != keys || recent.operation != operation || !recent.routine) [[unlikely]] {
    if (!self.refresh(recent, keys, operation)) return;
  }
  recent.routine->run(image->address, sampler->sampler, arguments);
}

void Worker::reportBadAccessFor(WorkerAbi* worker, uint32_t kind, uint32_t subject, int64_t position) noexcept {
  auto& self = static_cast<Worker&>(*worker);
  try {
    logBadAccess(*self.running_, static_cast<BadAccess>(kind), subject, position);
  } catch (...) {
    self.failure_ = std::current_exception();
  }
}

uint32_t Worker::isOverdueFor(WorkerAbi* worker) noexcept {
  auto& self = static_cast<Worker&>(*worker);
  const int64_t now = std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
  if (self.firstTimeCheck_ == 0) self.firstTimeCheck_ = now;
  try {
    if (!self.failure_ && static_cast<double>(now - self.firstTimeCheck_) > settings().timeoutSeconds * 1e9) {
      throw Error(VK_ERROR_DEVICE_LOST, self.running_->describe() + " has run for longer than WEIR_TIMEOUT");
    }
  } catch (...) {
    self.failure_ = std::current_exception();
  }
  // After a failure, the other subgroups leave at their next loop.
  self.loopsUntilTimeCheck = self.failure_ ? 1 : kLoopsBetweenTimeChecks;
  return self.failure_ ? 1 : 0;
}

bool Worker::refresh(RecentRoutine& recent, uint64_t keys, uint32_t operation) noexcept {
  if (failure_) return false;
  try {
    const ImageRoutineKey key{operation, static_cast<uint32_t>(keys), static_cast<uint32_t>(keys >> 32)};
    recent = {keys, operation, routines_.get(imageRecipe(key))};
    return true;
  } catch (...) {
    failure_ = std::current_exception();
    return false;
  }
}

}  // namespace weir::jit
