#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "base/hash.hpp"
#include "jit/shader/interface.hpp"
#include "jit/shader/shader_source.hpp"
#include "jit/spirv/module.hpp"

namespace weir::jit {

/// What the fixed-function stages around a shader need to know of it.
struct ShaderTraits {
  bool needsHelpers = false;  ///< For derivatives or subgroup operations.
  bool usesBarriers = false;
  bool discards = false;
  bool writesMemory = false;
  bool writesDepth = false;
  bool writesStencil = false;
  bool writesSampleMask = false;
  bool runsPerSample = false;
  bool seesCoverage = false;    ///< Through its sample mask or a centroid.
  bool seesNeighbours = false;  ///< Whether other lanes are helpers, or what they hold, can change its results.
  bool readsAttachments = false;
  bool readsPrimitiveId = false;
  bool earlyFragmentTests = false;
  bool zeroesSharedMemory = false;
  uint32_t sharedBytes = 0;
  uint32_t outputVertices = 0;
  uint32_t invocations = 1;
  uint32_t streams = 0;             ///< A bit for each that a geometry shader emits to.
  uint32_t outputVerticesEach = 0;  ///< In a primitive that a geometry shader emits.
  std::array<uint32_t, 3> workgroupSize{};
};

/// One entry point, ready to be compiled into any number of routines.
class Shader : public std::enable_shared_from_this<Shader> {
 public:
  explicit Shader(const ShaderSource& source);

  Stage stage() const { return stage_; }
  const spirv::Module& module() const { return module_; }
  const Interface& interface() const { return interface_; }
  const ShaderTraits& traits() const { return traits_; }
  Robustness robustness() const { return robustness_; }
  bool viewIndexIsZero() const { return viewIndexIsZero_; }
  /// Stands for everything that the shader's code depends on.
  const Hash& hash() const { return hash_; }

  /// Null if the pipeline's layout has nothing there.
  const BindingLayout* bindingOf(spirv::Id variable) const;
  /// Where a workgroup variable is in shared memory.
  uint32_t offsetOf(spirv::Id variable) const { return offsets_.at(variable); }

  /// Such as "the vertex shader of pipeline 'sky'".
  std::string describe() const;
  /// True the first time only.
  bool claimReport() const { return !hasReported_.exchange(true); }

 private:
  friend void setOwner(const Shader& shader, ShaderOwner owner);

  void placeVariables(std::span<const BindingLayout> layout);
  void findTraits();
  void noteEffects(const spirv::Instruction& instruction);

  Stage stage_;
  Robustness robustness_;
  bool viewIndexIsZero_;
  spirv::Module module_;
  Interface interface_;
  ShaderTraits traits_;
  std::unordered_map<spirv::Id, BindingLayout> bindings_;
  std::unordered_map<spirv::Id, uint32_t> offsets_;
  Hash hash_;

  // For messages alone.
  mutable std::mutex ownerMutex_;
  mutable ShaderOwner owner_;
  mutable std::atomic<bool> hasReported_ = false;
};

}  // namespace weir::jit
