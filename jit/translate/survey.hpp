#pragma once

#include <unordered_map>
#include <unordered_set>

#include "jit/spirv/module.hpp"

namespace weir::jit {

/// What must be known of the whole module before any of it is translated.
class Survey {
 public:
  explicit Survey(const spirv::Module& module);

  /// Whether the function is called for real. Inlining is faster, but only while it does not multiply much code.
  bool isOutlined(spirv::Id function) const { return functions_.at(function).isOutlined; }
  /// Whether it, or a function that it calls, may end the invocation.
  bool mayTerminate(spirv::Id function) const { return functions_.at(function).mayTerminate; }
  /// Whether anything may be stored through a pointer parameter.
  bool isWritten(spirv::Id parameter) const { return written_.contains(parameter) || constants_.contains(parameter); }
  /// The constant that a variable holds, if nothing else is ever stored in it; or else 0.
  spirv::Id onlyConstantOf(spirv::Id variable) const;
  /// Whether the result of an OpLoad is used by nothing but an OpStore that follows it at once.
  bool isOnlyCopied(spirv::Id load) const { return copiedLoads_.contains(load); }

 private:
  struct FunctionFacts {
    uint32_t calls = 0;
    size_t size = 0;  ///< With the calls that are inlined.
    bool isVisited = false;
    bool mayTerminate = false;
    bool needsRoutineValues = false;
    bool isOutlined = false;
  };

  const FunctionFacts& visit(spirv::Id function, uint32_t depth);
  void notePointers(const spirv::Instruction& instruction);
  void noteCopies(const spirv::Instruction& previous, const spirv::Instruction& instruction);
  void noteStore(spirv::Id pointer, spirv::Id value);

  const spirv::Module& module_;
  std::unordered_map<spirv::Id, FunctionFacts> functions_;
  std::unordered_map<spirv::Id, spirv::Id> roots_;  ///< The variable or parameter that a pointer leads into.
  std::unordered_map<spirv::Id, spirv::Id> constants_;
  std::unordered_set<spirv::Id> written_;
  std::unordered_set<spirv::Id> copiedLoads_;
};

}  // namespace weir::jit
