#include "jit/stages/stage_support.hpp"

#include <algorithm>

#include "jit/translate/instructions.hpp"

namespace weir::jit {

Components toWords(const InterfaceComponent& component, Value value) {
  if (component.isHalf) value = halfToFloat(value);
  if (bitWidth(value.scalar()) >= 32) return regroupBits({value}, Scalar::I32);
  return {component.isSigned ? convert(value, Scalar::I32) : convertUnsigned(value, Scalar::I32)};
}

Value fromWords(const InterfaceComponent& component, const Words& slotWords) {
  const Value word = bitcast(slotWords[component.word], Scalar::I32);
  if (component.isHalf) return floatToHalf(bitcast(word, Scalar::F32));
  if (component.words() == 2) return regroupBits({word, slotWords[component.word + 1]}, component.scalar).front();
  return isFloat(component.scalar) ? bitcast(word, component.scalar) : convert(word, component.scalar);
}

Components readBySlot(InterfaceRange components, FunctionRef<Words(const InterfaceComponent&)> readSlot) {
  Components values;
  Words words;
  uint32_t slotRead = InterfaceComponent::kNoSlot;
  for (const InterfaceComponent& component : components) {
    if (std::exchange(slotRead, component.slot) != component.slot) words = readSlot(component);
    values.push_back(fromWords(component, words));
  }
  return values;
}

Value slotOffset(Value table, uint32_t slot) { return loadInvariant(Scalar::I32, table + slot * sizeof(uint32_t)); }

void withOutputs(Translator& translator, const char* name, Components operands,
                 std::function<void(const Lanes&, const Outputs&)> code) {
  const size_t ownOperands = operands.size();
  const InterfaceVariables& variables = translator.shader().interface().outputs;
  for (const auto& [id, variable] : variables) {
    const Components values = translator.output(id);
    if (values.size() != variable.components.size()) compileError("an output has the wrong type");
    operands = joined(std::move(operands), values);
  }
  translator.acrossLanes(name, operands, [&variables, ownOperands, code = std::move(code)](const Lanes& lanes) {
    Outputs outputs;
    for (const auto& [id, variable] : variables) {
      for (const InterfaceComponent& component : variable.components)
        outputs.emplace_back(component, lanes[ownOperands + outputs.size()]);
    }
    code(lanes, outputs);
  });
}

void storeRecords(const RecordRow& row, const Components& words) {
  const auto stride = static_cast<uint32_t>(words.size() * sizeof(uint32_t));
  const Components filled = eachOf(words, [](Value word) { return word.exists() ? word : 0; });
  const Value start = offsetAddress(row.rows, row.index * (kLanes * stride));
  if (start.isUniform() && movesWholeVectors(words.size())) return storeInterleaved(start, filled, row.lanes);

  const LaneAddresses records =
      start.isUniform() && row.lanes.constantBits() == 1
          ? stridedAddresses(start, stride)
          : laneAddresses(row.rows, (select(row.lanes, row.index, row.spareRow) * kLanes + laneIndices()) * stride);
  for (uint32_t first = 0; first < words.size(); first += 4) {
    const auto count = std::min<uint32_t>(4, words.size() - first);
    if (std::ranges::none_of(std::span(words).subspan(first, count), &Value::exists)) continue;
    Words part;
    std::copy_n(&filled[first], count, part.begin());
    storeTransposed(records, first * 4, part, count);
  }
}

void writeRecords(const Shader& shader, const Outputs& outputs, const RecordRow& row, RecordParts parts,
                  uint32_t stream) {
  const RecordLayout& layout = shader.interface().vertexRecord;
  const bool writesSlots = parts.slots && stream == parts.slotStream;
  Components words(parts.stride(shader) / 4);
  const auto put = [&words](uint32_t offset, const Components& values) {
    std::ranges::copy(values, words.begin() + offset / 4);
  };
  if (writesSlots) put(layout.offsets[slot::kPosition], {0, 0, 0, 0});

  // Streams may share a location, so the stream's own outputs go in last.
  for (const bool ownStream : {false, true}) {
    for (const auto& [component, value] : outputs) {
      if ((component.stream == stream) != ownStream) continue;
      if (writesSlots && component.isUsed && component.slot != InterfaceComponent::kNoSlot && !component.perPatch) {
        put(layout.offsets[component.slot] + component.word * 4, toWords(component, value));
      }
      if (parts.capture && ownStream && component.captureBuffer) {
        put(parts.captureOffset(shader) + component.captureRecordOffset, toWords(component, value));
      }
    }
  }

  storeRecords(row, words);
}

void endWithRecords(Translator& translator, size_t records, Value first, RecordParts parts) {
  withOutputs(translator, "end", {}, [=, &shader = translator.shader()](const Lanes&, const Outputs& outputs) {
    writeRecords(shader, outputs,
                 {offsetAddress(loadInvariant(Scalar::I64, callData() + records), first * parts.stride(shader))},
                 parts);
  });
}

namespace {

Words readPrimitiveInput(Value vertex, uint32_t slot) {
  const Value table = callData() + offsetof(PrimitiveCall, inputOffsets);
  const Value row = unsignedMin(vertex, kMaxPatchVertices - 1) * uint32_t{sizeof(LaneWords)};
  const Value records = WEIR_LOAD_MEMBER(I64, callData(), PrimitiveCall, inputRecords);
  LaneAddresses addresses;
  if (row.isUniform()) {
    addresses = {records, loadInvariant(varying(Scalar::I32), offsetAddress(table, row))};
    for (uint32_t index = 0; index < kLanes; ++index) {
      addresses.each[index] =
          offsetAddress(records, loadInvariant(Scalar::I32, offsetAddress(table, row) + index * sizeof(uint32_t)));
    }
  } else {
    addresses = laneAddresses(records, gather(Scalar::I32, table, row + laneIndices() * 4));
  }
  return loadTransposed(addresses, slotOffset(WEIR_LOAD_MEMBER(I64, callData(), PrimitiveCall, inputSlots), slot));
}

}  // namespace

Value PrimitiveStage::lanes() { return laneIndices() < WEIR_LOAD_MEMBER(I32, callData(), PrimitiveCall, laneCount); }

Value PrimitiveStage::systemValue(spv::BuiltIn builtIn, uint32_t /*index*/) {
  switch (builtIn) {
    case spv::BuiltInPrimitiveId:
      return loadInvariant(varying(Scalar::I32), callData() + offsetof(PrimitiveCall, primitiveIds));
    case spv::BuiltInPatchVertices: return WEIR_LOAD_MEMBER(I32, callData(), PrimitiveCall, inputVertices);
    case spv::BuiltInViewIndex: return WEIR_LOAD_MEMBER(I32, callData(), PrimitiveCall, viewIndex);
    default: return {};
  }
}

Components PrimitiveStage::readInputs(InterfaceRange components, Value vertex) {
  return readBySlot(components,
                    [&](const InterfaceComponent& component) { return readPrimitiveInput(vertex, component.slot); });
}

}  // namespace weir::jit
