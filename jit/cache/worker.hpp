#pragma once

#include <array>
#include <exception>
#include <unordered_map>

#include "base/arena.hpp"
#include "base/fiber.hpp"
#include "jit/cache/routine_cache.hpp"
#include "jit/stages/calls.hpp"

namespace weir::jit {

class Shader;

/// Logs an access out of range, if it is the shader's first. `subject` is a variable's id, or a vertex binding.
void logBadAccess(const Shader& shader, BadAccess kind, uint32_t subject, int64_t position);

/// What one thread needs to run shaders.
class Worker : private WorkerAbi {
 public:
  explicit Worker(RoutineCache& routines);

  /// Runs a shader's routine with each index below `count`, as fibers if the shader has barriers.
  void run(Routine& routine, const Shader& shader, const void* call, uint32_t count = 1);

 private:
  struct RecentRoutine {
    uint64_t keys = 0;
    uint32_t operation = 0;
    RoutinePtr routine;
  };

  static void accessImageFor(const Descriptor* image, const Descriptor* sampler, ImageArguments* arguments,
                             WorkerAbi* worker, uint32_t operation) noexcept;
  static void reportBadAccessFor(WorkerAbi* worker, uint32_t kind, uint32_t subject, int64_t position) noexcept;
  static uint32_t isOverdueFor(WorkerAbi* worker) noexcept;
  bool refresh(RecentRoutine& recent, uint64_t keys, uint32_t operation) noexcept;

  RoutineCache& routines_;
  const Shader* running_ = nullptr;
  int64_t firstTimeCheck_ = 0;  ///< Of this run, in nanoseconds; 0 before it.
  FiberGroup fiberGroup_;
  ScratchBuffer scratch_;
  std::array<RecentRoutine, 256> imageRoutines_;
  std::exception_ptr failure_;  ///< An exception cannot unwind through generated code, so it waits here.
};

}  // namespace weir::jit
