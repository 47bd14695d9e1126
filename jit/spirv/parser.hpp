#pragma once

#include <unordered_set>

#include "jit/spirv/module.hpp"

namespace weir::jit::spirv {

/// Fills a Module in. It checks what the compiler's safety rests on, and is no validator.
class Parser {
 public:
  Parser(Module& module, spv::ExecutionModel model, std::string_view entryPoint,
         const VkSpecializationInfo* specialization)
      : module_(module), model_(model), entryPointName_(entryPoint), specialization_(specialization) {}

  void parse(std::span<const uint32_t> code);

 private:
  void splitIntoInstructions();
  void parseDeclaration(const Instruction& instruction);
  void parseEntryPoint(const Instruction& instruction);
  void parseAnnotation(const Instruction& instruction);
  void parseType(const Instruction& instruction);
  void parsePointerType(Id id, spv::StorageClass storage, const DataType* pointee);
  void parseConstant(const Instruction& instruction);
  std::vector<uint64_t> constantBits(const Instruction& instruction, const DataType& type) const;
  uint64_t specialize(Id id, const DataType& type, uint64_t defaultBits) const;
  void parseReachableFunctions();
  void dropUnusedGlobals();

  Module& module_;
  spv::ExecutionModel model_;
  std::string_view entryPointName_;
  const VkSpecializationInfo* specialization_;
  std::unordered_map<Id, Id> typeOfResult_;
  std::unordered_map<Id, std::span<const Instruction>> functionBodies_;
  std::map<std::pair<Id, uint32_t>, Decorations> memberDecorations_;
  std::unordered_multimap<Id, std::span<const uint32_t>> groupDecorations_;
  std::unordered_set<Id> interface_;
  size_t constantComponents_ = 0;
};

}  // namespace weir::jit::spirv
