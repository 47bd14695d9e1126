#include "jit/shader/shader.hpp"

#include <spirv/unified1/GLSL.std.450.h>

#include <algorithm>
#include <cstdio>
#include <unordered_set>
#include <utility>

#include "base/bits.hpp"
#include "base/cpu.hpp"
#include "jit/spirv/limits.hpp"
#include "jit/spirv/subgroup_operation.hpp"
#include "jit/spirv/validation.hpp"

namespace weir::jit {
namespace {

using spirv::Instruction;

bool takesDerivatives(spv::Op op) {
  switch (op) {
    case spv::OpImageSampleImplicitLod:
    case spv::OpImageSampleDrefImplicitLod:
    case spv::OpImageSampleProjImplicitLod:
    case spv::OpImageSampleProjDrefImplicitLod:
    case spv::OpImageQueryLod: return true;
    default: return op >= spv::OpDPdx && op <= spv::OpFwidthCoarse;
  }
}

bool isBufferStorage(spv::StorageClass storage) {
  return storage == spv::StorageClassStorageBuffer || storage == spv::StorageClassUniform ||
         storage == spv::StorageClassPhysicalStorageBuffer;
}

/// Stores say nothing of where they go, so this finds the pointers into buffers first.
bool storesToBuffers(const spirv::Module& module) {
  std::unordered_set<spirv::Id> localPointers;
  for (const auto& variable : module.globals()) {
    if (!isBufferStorage(variable.storage())) localPointers.insert(variable.id);
  }
  module.forEachInstruction([&](const Instruction& instruction) {
    if (instruction.resultType() != 0 && !isBufferStorage(module.type(instruction.resultType()).storage)) {
      localPointers.insert(instruction.result());
    }
  });
  bool stores = false;
  module.forEachInstruction([&](const Instruction& instruction) {
    if (instruction.op() == spv::OpStore || instruction.op() == spv::OpCopyMemory) {
      stores = stores || !localPointers.contains(instruction[0]);
    }
  });
  return stores;
}

Hash hashOfSpecialization(Hash hash, const VkSpecializationInfo& info) {
  const std::span data(static_cast<const std::byte*>(info.pData), info.dataSize);
  return hash.withAll(std::span(info.pMapEntries, info.mapEntryCount)).withBytes(data);
}

}  // namespace

std::shared_ptr<const Shader> createShader(const ShaderSource& source) {
  const DefaultFloatingPointScope floatingPoint;
  std::shared_ptr<const Shader> shader;
  spirv::explainingFailure(source.code, [&] { shader = std::make_shared<Shader>(source); });
  return shader;
}

Shader::Shader(const ShaderSource& source)
    : stage_(source.stage),
      robustness_(source.robustness),
      viewIndexIsZero_(source.viewIndexIsZero),
      module_(source.code, static_cast<spv::ExecutionModel>(source.stage), source.entryPoint, source.specialization),
      interface_(module_, stage_),
      hash_(Hash()
                .withAll(source.code)
                .withAll(source.entryPoint)
                .with(stage_)
                .with(robustness_)
                .with(viewIndexIsZero_)) {
  if (source.specialization != nullptr && source.specialization->mapEntryCount != 0)
    hash_ = hashOfSpecialization(hash_, *source.specialization);
  placeVariables(source.layout);
  findTraits();
  // The patch's size counts, as on GPUs: with a shorter array, the last invocations would overwrite another's vertex.
  for (const auto& [id, output] : interface_.outputs) {
    if (output.perVertex) module_.lengthenArray(id, traits_.outputVertices);
  }
}

void setOwner(const Shader& shader, ShaderOwner owner) {
  const std::lock_guard lock(shader.ownerMutex_);
  shader.owner_ = std::move(owner);
}

std::string Shader::describe() const {
  constexpr std::array kStages{"vertex", "tessellation control", "tessellation evaluation", "geometry", "fragment",
                               "compute"};
  const std::lock_guard lock(ownerMutex_);
  std::array<char, 24> handle{};
  std::snprintf(handle.data(), handle.size(), "%p", owner_.handle);
  return std::string("the ") + kStages[static_cast<size_t>(stage_)] + " shader of " + owner_.kind + " " +
         (owner_.name.empty() ? handle.data() : "'" + owner_.name + "'");
}

const BindingLayout* Shader::bindingOf(spirv::Id variable) const {
  const auto found = bindings_.find(variable);
  return found != bindings_.end() ? &found->second : nullptr;
}

void Shader::placeVariables(std::span<const BindingLayout> layout) {
  for (const spirv::VariableDeclaration& variable : module_.globals()) {
    const spirv::Decorations& decorations = module_.decorations(variable.id);
    const auto binding = std::ranges::find_if(layout, [&](const BindingLayout& candidate) {
      return decorations.set == candidate.set && decorations.binding == candidate.binding;
    });
    if (binding != layout.end()) {
      bindings_[variable.id] = *binding;
      hash_ = hash_.with(*binding);
    }
    if (variable.storage() == spv::StorageClassWorkgroup) {
      offsets_[variable.id] = alignUp(traits_.sharedBytes, variable.type().packedAlignment);
      traits_.sharedBytes = offsets_[variable.id] + variable.type().packedSize;
      traits_.zeroesSharedMemory = traits_.zeroesSharedMemory || variable.initializer != 0;
      // Weir's padding may differ a little from the application's count.
      if (traits_.sharedBytes > 2 * kMaxSharedMemoryBytes) compileError("the shader uses too much workgroup memory");
    }
  }
}

void Shader::noteEffects(const Instruction& instruction) {
  const spv::Op op = instruction.op();
  if (op == spv::OpEmitVertex) traits_.streams |= 1;
  if (op == spv::OpEmitStreamVertex) traits_.streams |= 1U << (module_.constantWord(instruction[0]) % kMaxStreams);
  // Vulkan lets helpers sit out subgroup operations, but programs count on the active lanes having no gaps, as on a
  // GPU.
  const bool isSubgroupOperation = spirv::SubgroupOperation::of(instruction).has_value();
  traits_.needsHelpers |= takesDerivatives(op) || isSubgroupOperation;
  traits_.usesBarriers |= op == spv::OpControlBarrier && module_.constantWord(instruction[0]) != spv::ScopeSubgroup;
  traits_.seesNeighbours |= op == spv::OpIsHelperInvocationEXT || isSubgroupOperation;
  traits_.seesCoverage |= op == spv::OpExtInst && instruction[1] == GLSLstd450InterpolateAtCentroid;
  traits_.readsAttachments |=
      op == spv::OpLoad && module_.type(instruction.resultType()).dimension == spv::DimSubpassData;
  traits_.discards |= op == spv::OpKill || op == spv::OpTerminateInvocation || op == spv::OpDemoteToHelperInvocation;
  traits_.writesMemory |=
      op == spv::OpImageWrite || (op >= spv::OpAtomicStore && op <= spv::OpAtomicXor) || op == spv::OpAtomicFAddEXT;
}

void Shader::findTraits() {
  module_.forEachInstruction([this](const Instruction& instruction) { noteEffects(instruction); });
  traits_.readsPrimitiveId = interface_.reads(spv::BuiltInPrimitiveId);
  traits_.outputVertices = module_.modeValue(spv::ExecutionModeOutputVertices).value_or(0);
  traits_.invocations = std::max(module_.modeValue(spv::ExecutionModeInvocations).value_or(1), 1U);
  if (traits_.outputVertices > (stage_ == Stage::Geometry ? kMaxGeometryVertices : kMaxPatchVertices) ||
      traits_.invocations > kMaxGeometryInvocations) {
    compileError("the shader has too many output vertices or invocations");
  }

  if (stage_ == Stage::Compute) {
    traits_.workgroupSize = module_.workgroupSize();
    uint64_t invocations = 1;
    for (const uint32_t size : traits_.workgroupSize) invocations *= std::min(size, 2 * kMaxWorkgroupInvocations);
    if (invocations == 0 || invocations > kMaxWorkgroupInvocations) compileError("the workgroup size is out of range");
    traits_.usesBarriers = traits_.usesBarriers && invocations > kLanes;
  } else if (stage_ == Stage::Geometry) {
    traits_.outputVerticesEach = module_.hasMode(spv::ExecutionModeOutputPoints)      ? 1
                                 : module_.hasMode(spv::ExecutionModeOutputLineStrip) ? 2
                                                                                      : 3;
  } else if (stage_ == Stage::Fragment) {
    traits_.writesMemory = traits_.writesMemory || storesToBuffers(module_);
    traits_.earlyFragmentTests = module_.hasMode(spv::ExecutionModeEarlyFragmentTests);
    traits_.writesDepth = interface_.writes(spv::BuiltInFragDepth) && module_.hasMode(spv::ExecutionModeDepthReplacing);
    traits_.writesStencil = interface_.writes(spv::BuiltInFragStencilRefEXT);
    traits_.writesSampleMask = interface_.writes(spv::BuiltInSampleMask);
    traits_.runsPerSample = interface_.reads(spv::BuiltInSampleId) || interface_.reads(spv::BuiltInSamplePosition);
    traits_.seesNeighbours |= interface_.reads(spv::BuiltInHelperInvocation);
    traits_.seesCoverage |= interface_.reads(spv::BuiltInSampleMask);
    for (const auto& [id, input] : interface_.inputs) {
      traits_.seesCoverage |=
          std::ranges::count(input.components, SamplePoint::Centroid, &InterfaceComponent::samplePoint) != 0;
      traits_.runsPerSample |=
          std::ranges::count(input.components, SamplePoint::Sample, &InterfaceComponent::samplePoint) != 0;
    }
  }
}

}  // namespace weir::jit
