#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <deque>
#include <map>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "jit/spirv/function.hpp"
#include "jit/spirv/type.hpp"

namespace weir::jit::spirv {

struct Constant {
  const DataType* type = nullptr;
  std::vector<uint64_t> bits;  ///< One entry for each component, zero-extended.
};

/// A variable of any storage class, at module or function scope.
struct VariableDeclaration {
  Id id = 0;
  const DataType* pointerType = nullptr;
  Id initializer = 0;

  spv::StorageClass storage() const { return pointerType->storage; }
  const DataType& type() const { return *pointerType->element; }
};

enum class InstructionSet : uint8_t { Unknown, Glsl, NonSemantic };

/// One entry point of a SPIR-V module, parsed, with its specialisation constants given their values.
class Module {
 public:
  Module(std::span<const uint32_t> code, spv::ExecutionModel model, std::string_view entryPoint,
         const VkSpecializationInfo* specialization);
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;

  std::span<const uint32_t> code() const { return code_; }

  // An id of the wrong kind is a compileError, except for those that return a pointer.
  const DataType& type(Id id) const;
  const Constant& constant(Id id) const;
  const Constant* findConstant(Id id) const;
  uint32_t constantWord(Id id) const;
  const Function& function(Id id) const;
  const Decorations& decorations(Id id) const;
  InstructionSet instructionSet(Id id) const;

  Id entryPointId() const { return entryPoint_; }
  const Function& entryPoint() const { return function(entryPoint_); }
  /// Module-scope variables that the entry point uses or lists.
  std::span<const VariableDeclaration> globals() const { return globals_; }
  /// Calls `visit` for each instruction in the entry point and the functions that it can reach.
  void forEachInstruction(FunctionRef<void(const Instruction&)> visit) const;

  bool hasMode(spv::ExecutionMode mode) const { return modes_.contains(mode); }
  /// The mode's first operand, if the entry point has the mode.
  std::optional<uint32_t> modeValue(spv::ExecutionMode mode) const;
  std::array<uint32_t, 3> workgroupSize() const;

  /// Gives a module-scope array at least `length` elements.
  void lengthenArray(Id variable, uint32_t length);

 private:
  friend class Parser;

  std::vector<uint32_t> code_;
  std::vector<Instruction> instructions_;
  std::unordered_map<Id, DataType> types_;
  std::deque<DataType> lengthenedTypes_;
  std::unordered_map<Id, Constant> constants_;
  std::unordered_map<Id, Decorations> decorations_;
  std::unordered_map<Id, InstructionSet> instructionSets_;
  std::map<Id, Function> functions_;
  std::vector<VariableDeclaration> globals_;
  std::unordered_map<uint32_t, std::span<const uint32_t>> modes_;

  Id entryPoint_ = 0;
  Id workgroupSizeConstant_ = 0;
};

}  // namespace weir::jit::spirv
