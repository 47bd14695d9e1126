#pragma once

#include "jit/emit/memory.hpp"
#include "jit/stages/calls.hpp"
#include "jit/stages/recipes.hpp"
#include "jit/translate/translator.hpp"

/// What the shader stages' generators share.
namespace weir::jit {

/// `generate(shader)` makes the routine.
template <typename Generate>
Recipe shaderRecipe(const char* kind, const Shader& shader, const Hash& key, Generate generate) {
  return {kind, key, [&shader, generate] { generate(shader); }, shader.module().code(), shader.weak_from_this()};
}

/// Records hold 32-bit words, so narrow scalars are widened and 64-bit ones are split.
Components toWords(const InterfaceComponent& component, Value value);
Value fromWords(const InterfaceComponent& component, const Words& slotWords);

/// Reads each slot that the components need once.
Components readBySlot(InterfaceRange components, FunctionRef<Words(const InterfaceComponent&)> readSlot);
/// Looks a slot up in the RecordLayout::offsets at `table`.
Value slotOffset(Value table, uint32_t slot);

/// Each output component, with its lanes.
using Outputs = std::vector<std::pair<const InterfaceComponent&, Value>>;
/// Appends an intrinsic that sees the output variables as they are now, after its own operands.
void withOutputs(Translator& translator, const char* name, Components operands,
                 std::function<void(const Lanes&, const Outputs&)> code);

/// Records lie in rows, with one for each lane.
struct RecordRow {
  Value rows;
  Value index = 0;
  Value lanes = boolean(true);
  uint32_t spareRow = 0;  ///< Where the other lanes may write.
};

/// Words that do not exist may be left as they are.
void storeRecords(const RecordRow& row, const Components& words);
/// Writes each lane's record.
void writeRecords(const Shader& shader, const Outputs& outputs, const RecordRow& row, RecordParts parts,
                  uint32_t stream = 0);
/// Ends a shader whose lanes are the vertices from `first` on. `records` is the place of their address in the call.
void endWithRecords(Translator& translator, size_t records, Value first, RecordParts parts);

/// The inputs of the stages that take a PrimitiveCall.
class PrimitiveStage : public StageIo {
 public:
  static Value lanes();
  Value systemValue(spv::BuiltIn builtIn, uint32_t index) override;
  Components readInputs(InterfaceRange components, Value vertex) override;
  /// A shader that emits in a loop reads the same few inputs again and again.
  size_t inputsToReadAhead() const override { return 48; }
};

}  // namespace weir::jit
