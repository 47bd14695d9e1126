#pragma once

#include <deque>
#include <map>
#include <unordered_set>

#include "jit/shader/shader.hpp"
#include "jit/translate/affine.hpp"
#include "jit/translate/flow.hpp"
#include "jit/translate/stage_io.hpp"

namespace weir::jit {

/// Guesses that start out optimistic, and are kept from one attempt at a routine to the next.
struct Assumptions {
  std::unordered_map<Hash, LoopShape, Hash::Bucket> loops;
  std::unordered_set<spirv::Id> variablesInScratch;
  bool held = true;
};

/// Generates the routine again until an attempt's assumptions hold.
void generateUntilSettled(FunctionRef<void(Assumptions&)> attempt);

/// Where a shader's code finds its surroundings.
struct ShaderContext {
  Value resources;  ///< ShaderResources.
  Value worker;     ///< WorkerAbi.
  Value scratch;
  Value lanes;  ///< Which lanes run; at least one.
  Value live;   ///< Which of those may have side effects.
};

/// Turns a shader's functions into vector code, with every call inlined. This class holds the values and walks the
/// control flow; the functions in instructions.hpp do the rest.
class Translator {
 public:
  Translator(const Shader& shader, StageIo& stage, const ShaderContext& context, Assumptions& assumptions);

  void run();

  const Shader& shader() const { return shader_; }
  const spirv::Module& module() const { return shader_.module(); }
  StageIo& stage() { return stage_; }
  const ShaderContext& context() const { return context_; }
  AffineValues& affine() { return affine_; }

  const Operand& operand(spirv::Id id);
  const Components& values(spirv::Id id) { return operand(id).values; }
  /// With 16-bit floats widened to 32 bits.
  Components numbers(spirv::Id id);
  Value scalar(spirv::Id id);
  Pointer pointer(spirv::Id id);
  /// Null unless an instruction in the current block defined it.
  const spirv::Instruction* localDefinition(spirv::Id id) const;

  const spirv::DataType& resultType(const spirv::Instruction& instruction) const {
    return module().type(instruction.resultType());
  }
  void define(const spirv::Instruction& instruction, Components values, const PointerInfo& pointer = {});
  /// Narrows them again if the result is of 16-bit floats.
  void defineNumbers(const spirv::Instruction& instruction, Components numbers);
  void definePointer(const spirv::Instruction& instruction, const Pointer& pointer);

  Value activeLanes() { return flow_.active().mask; }
  /// Not helper invocations, and not demoted. Only meaningful in active lanes.
  Value liveLanes() { return cell(liveCell_); }
  Value writingLanes() { return activeLanes() & liveLanes(); }
  void demote() { setCell(liveCell_, boolean(false)); }

  /// A stage may add cells of its own in begin().
  uint32_t addCells(uint32_t count);
  Value cell(uint32_t index) { return flow_.active().cell(index); }
  void setCell(uint32_t index, Value value) { flow_.active().cells.at(index) = value; }
  void moveToScratch(const PrivateVariable& variable);

  /// The current value of an output variable.
  Components output(spirv::Id variable);
  /// The frame's ImageArguments.
  Value imageArguments() const { return imageArguments_; }

 private:
  struct Definition {
    Operand operand;
    const spirv::Instruction* instruction = nullptr;
    uint32_t block = 0;
  };

  /// One inlined call.
  struct Frame {
    const spirv::Function* function = nullptr;
    Hash callPath;
    uint32_t depth = 0;
    uint32_t block = 0;
    uint32_t resultCell = 0;
    uint32_t firstTemporary = 0;
    uint32_t firstVariable = 0;
    std::unordered_map<spirv::Id, Definition> definitions;
    std::unordered_map<spirv::Id, uint32_t> cells;  ///< Of long-lived results.
    std::vector<uint32_t> loopHeaders;
    PointerInfo resultPointer;

    Place placeOf(size_t position) const;
    /// Between a loop's last block and its merge.
    Place latchOf(uint32_t header) const;
    Place returnPlace() const { return placeOf(function->blocks.size()); }
  };

  Operand declareVariable(const spirv::VariableDeclaration& declaration);
  const Operand& globalOperand(spirv::Id id);
  Components readCells(uint32_t first, const spirv::DataType& type);

  std::optional<Operand> inlineCall(const spirv::Function& function, const spirv::DataType* resultType,
                                    spirv::Id callSite, std::span<const spirv::Id> arguments);
  void translateBlocks(uint32_t first, uint32_t end);
  void translateLoop(uint32_t header);
  void translateBlock(uint32_t position);
  bool translateInstruction(const spirv::Instruction& instruction);
  void translateTerminator(const spirv::BasicBlock& block);
  void translateSwitch(const spirv::BasicBlock& block);
  Flow::Edge edgeTo(spirv::Id label, Value condition);
  void assignPhis(const spirv::BasicBlock& target, std::vector<Value>& cells);
  bool isHarmless(const spirv::BasicBlock& block) const;

  const Shader& shader_;
  StageIo& stage_;
  ShaderContext context_;
  Assumptions& assumptions_;
  Flow flow_;
  AffineValues affine_;
  Frame* frame_ = nullptr;
  std::unordered_map<spirv::Id, Operand> globals_;
  std::deque<PrivateVariable> variables_;
  uint32_t liveCell_ = 0;
  uint32_t nesting_ = 0;
  size_t size_ = 0;
  Value imageArguments_;
};

}  // namespace weir::jit
