#pragma once

#include <map>

#include "jit/ir/memory.hpp"
#include "jit/stages/calls.hpp"
#include "jit/stages/recipes.hpp"
#include "jit/translate/translator.hpp"

/// What the shader stages' generators share.
namespace weir::jit {

/// The routine's first argument.
inline Value callData() { return argument(0); }

/// `generate(shader, assumptions)` makes one attempt at the routine.
template <typename Generate>
Recipe shaderRecipe(const char* kind, const Shader& shader, const Hash& key, Generate generate) {
  return {
      kind, key,
      [&shader, generate] { generateUntilSettled([&](Assumptions& assumptions) { generate(shader, assumptions); }); },
      shader.module().code(), shader.weak_from_this()};
}

/// Generates one run of the shader for `lanes`.
void runShader(const Shader& shader, StageIo& stage, Assumptions& assumptions, Value lanes, Value live = boolean(true));

/// Records hold 32-bit words, so narrow scalars are widened and 64-bit ones are split.
Components toWords(const InterfaceComponent& component, Value value);
Value fromWords(const InterfaceComponent& component, const Words& slotWords);

/// Reads each slot that the components need once.
Components readBySlot(InterfaceRange components, FunctionRef<Words(const InterfaceComponent&)> readSlot);
/// Looks a slot up in the RecordLayout::offsets at `table`.
Value slotOffset(Value table, uint32_t slot);

void forEachOutput(Translator& translator, FunctionRef<void(const InterfaceComponent&, Value)> visit);
/// Records lie in rows, with one for each lane.
struct RecordRow {
  Value rows;
  Value index = 0;
  Value lanes = boolean(true);
  uint32_t spareRow = 0;  ///< Where the other lanes may write.
};

/// Words that do not exist may be left as they are.
void storeRecords(const RecordRow& row, const Components& words);
/// Writes each lane's record from the output variables as they are now.
void writeRecords(Translator& translator, const RecordRow& row, RecordParts parts, uint32_t stream = 0);

/// The inputs of the stages that take a PrimitiveCall.
class PrimitiveStage : public StageIo {
 public:
  static Value lanes();
  Value systemValue(spv::BuiltIn builtIn, uint32_t index) override;
  Components readInputs(InterfaceRange components, Value vertex) override;

 private:
  /// By vertex and slot. A shader that emits in a loop reads the same few inputs again and again.
  std::map<std::pair<uint64_t, uint32_t>, Words> inputsReadOnce_;
};

}  // namespace weir::jit
