#pragma once

#include <map>

#include "jit/emit/builder.hpp"
#include "jit/emit/control.hpp"
#include "jit/shader/shader.hpp"
#include "jit/translate/lanes.hpp"
#include "jit/translate/stage_io.hpp"
#include "jit/translate/survey.hpp"

namespace weir::jit {

/// A shader routine's first argument, which starts with its ShaderResources.
inline Value callData() { return argument(0); }
inline Value workerAbi() { return argument(1); }

/// Generates one run of a shader in the routine being built: it translates, optimises and vectorises it.
/// `lanes` run, and there is at least one. Those that are `live` may have side effects.
void runShader(const Shader& shader, StageIo& stage, Value lanes, Value live = boolean(true));

/// Turns SPIR-V into the IR of one invocation. This class holds the values, and walks the blocks and the calls; the
/// functions in instructions.hpp do the rest.
class Translator {
 public:
  Translator(const Shader& shader, StageIo& stage, Value live);

  /// Gives the shader's functions, with callers first.
  std::vector<ir::Function*> run();
  std::span<const Lowering> lowerings() const { return lowerings_; }

  const Shader& shader() const { return shader_; }
  const spirv::Module& module() const { return shader_.module(); }
  StageIo& stage() { return stage_; }
  const Survey& survey() const { return survey_; }

  const Operand& operand(spirv::Id id);
  /// Not for an aggregate.
  const Components& values(spirv::Id id);
  /// With 16-bit floats widened to 32 bits.
  Components numbers(spirv::Id id);
  Value scalar(spirv::Id id);
  Pointer pointer(spirv::Id id);
  /// Null unless an instruction in the current block defined it.
  const spirv::Instruction* localDefinition(spirv::Id id) const;

  const spirv::DataType& resultType(const spirv::Instruction& instruction) const {
    return module().type(instruction.resultType());
  }
  void define(const spirv::Instruction& instruction, Operand value);
  void define(const spirv::Instruction& instruction, Components values, const PointerInfo& pointer = {});
  /// Narrows them again if the result is of 16-bit floats.
  void defineNumbers(const spirv::Instruction& instruction, Components numbers);
  void definePointer(const spirv::Instruction& instruction, const Pointer& pointer);

  /// A variable of the function being translated. What it held before does not matter from here on.
  Pointer newVariable(const spirv::DataType& type);
  /// The same for `count` words.
  ir::Variable& newWords(uint32_t count);
  Value read(ir::Variable& variable, Scalar scalar, ir::VariableAccess place, Value offset = 0);
  void write(ir::Variable& variable, Value value, ir::VariableAccess place, Value offset = 0);

  /// Generates code in the routine, before the shader, and gives its values to each invocation. Empty ones stay empty.
  Components import(FunctionRef<Components()> generate);
  /// Inputs that have been imported, by component and vertex.
  std::map<std::pair<const InterfaceComponent*, uint64_t>, Value>& importedInputs() { return importedInputs_; }

  /// Appends an intrinsic, and gives its results.
  Components acrossLanes(const ir::Intrinsic& kind, Components operands, std::span<const Scalar> results,
                         LaneCode code);
  /// For one with effects and no result.
  void acrossLanes(const char* name, Components operands, std::function<void(const Lanes&)> code);

  /// Where an aggregate was loaded from, for the store that is its only use.
  Pointer copySource;

  /// Neither a helper invocation, nor demoted.
  Value isLive();
  /// The current value of an output variable.
  Components output(spirv::Id variable);

 private:
  struct Definition {
    Operand operand;
    const spirv::Instruction* instruction = nullptr;
    uint32_t block = 0;
  };

  /// A variable that takes a value from several places, with what is known of that value if it is a pointer.
  struct Carrier {
    Pointer variable;
    PointerInfo pointer;
  };

  struct OpenLoop {
    uint32_t header;
    uint32_t merge;
    ir::Loop* loop;
    ir::Block* latch;
  };

  /// One translation of a function's body.
  struct Frame {
    const spirv::Function* function = nullptr;
    uint32_t position = 0;
    std::unordered_map<spirv::Id, Definition> definitions;
    std::unordered_map<spirv::Id, Carrier> phis;
    std::vector<ir::Block*> blocks;
    std::vector<OpenLoop> loops;
    ir::Block* exit = nullptr;
    Carrier result;
  };

  /// A function that is called for real, specialised on what is known of its pointer and image arguments.
  struct Callee {
    std::vector<PointerInfo> pointers;
    ir::Function* function = nullptr;
    /// For each parameter, the variable through which it goes in if it is an aggregate, or comes back if it is written.
    std::vector<Pointer> mailboxes;
    Carrier result;
  };

  // translator.cpp
  ir::Variable& addVariable(ir::Variable variable);
  Pointer variableFor(const spirv::DataType& type);
  Pointer tableOf(const spirv::Constant& constant);
  Operand declareVariable(const spirv::VariableDeclaration& declaration);
  const Operand& globalOperand(spirv::Id id);

  // control_flow.cpp
  /// Continues after the function's returns. The frame holds its parameters.
  void translateBody(Frame& frame);
  void translateBlock(const spirv::BasicBlock& block);
  void openLoop(const spirv::BasicBlock& header);
  void closeLoop();
  void translateInstruction(const spirv::Instruction& instruction);
  void translateTerminator(const spirv::BasicBlock& block);
  void translateSwitch(const spirv::BasicBlock& block);
  ir::Block& targetOf(spirv::Id label);
  void assignPhis(const spirv::BasicBlock& source);

  // calls.cpp
  void translateCall(const spirv::Instruction& call);
  void inlineCall(const spirv::Instruction& call);
  void callOutlined(const spirv::Instruction& call);
  const Callee& calleeFor(const spirv::Instruction& call);
  void translateCallee(const spirv::Instruction& call, Callee& callee);

  const Shader& shader_;
  StageIo& stage_;
  Builder& routine_;
  Survey survey_;
  Value startsLive_;
  Frame* frame_ = nullptr;
  const spirv::Instruction* instruction_ = nullptr;
  ir::Function* main_ = nullptr;
  std::vector<ir::Function*> functions_;
  std::unordered_map<spirv::Id, Operand> globals_;
  std::unordered_map<const spirv::Constant*, ir::Variable*> tables_;
  std::vector<const ir::Function*> owners_;  ///< By variable.
  std::multimap<spirv::Id, Callee> callees_;
  std::unordered_map<const ir::Instruction*, Value> imports_;
  std::map<std::pair<const InterfaceComponent*, uint64_t>, Value> importedInputs_;
  std::vector<Lowering> lowerings_;
  ir::Variable* live_ = nullptr;
  ir::Variable* terminated_ = nullptr;  ///< Tells a caller that the invocation ended in the function that it called.
  uint32_t nesting_ = 0;
};

}  // namespace weir::jit
