#include <algorithm>

#include "base/bits.hpp"
#include "jit/ir/memory.hpp"
#include "jit/translate/access.hpp"
#include "jit/translate/instructions.hpp"

// Loads and stores in private variables, inputs and outputs.
namespace weir::jit {
namespace {

/// Above this, picking a dynamically indexed element by comparisons costs more than going through memory.
constexpr uint32_t kMaxComponentsToSelectFrom = 32;

using CandidateVisitor = FunctionRef<void(uint32_t firstComponent, Value isMeant)>;

/// Visits each run of a variable's components that the pointer may mean. `scalars` are the variable's.
void forEachCandidate(const Pointer& pointer, std::span<const Scalar> scalars, CandidateVisitor visit) {
  const std::vector<Scalar> wanted = pointer.pointee->scalars();
  const auto matches = [&](uint64_t first) {
    return first + wanted.size() <= scalars.size() && std::ranges::equal(wanted, scalars.subspan(first, wanted.size()));
  };
  const uint32_t fixed = pointer.info.fixedOffset;
  const uint64_t first = fixed + pointer.offset.constantBits().value_or(0);
  if (!matches(first)) compileError("the pointer does not match its variable");
  visit(first, boolean(true));
  if (pointer.offset.constantBits() || pointer.info.step == 0) return;
  for (uint32_t moved = pointer.info.step; fixed + moved < scalars.size(); moved += pointer.info.step) {
    if (matches(fixed + moved)) visit(fixed + moved, pointer.offset == moved);
  }
}

/// The first candidate stands unless a later one is meant.
Components selectCandidate(const Pointer& pointer, std::span<const Scalar> scalars,
                           FunctionRef<Components(uint32_t)> read) {
  Components result;
  forEachCandidate(pointer, scalars, [&](uint32_t first, Value isMeant) {
    result = result.empty() ? read(first) : eachOf({isMeant}, read(first), result, &select);
  });
  return result;
}

/// The same candidates, with conditions that exclude each other.
void forEachStoreCandidate(const Pointer& pointer, std::span<const Scalar> scalars, CandidateVisitor visit) {
  const bool isDynamic = !pointer.offset.constantBits();
  forEachCandidate(pointer, scalars, [&](uint32_t first, Value isMeant) {
    visit(first, isDynamic && first == pointer.info.fixedOffset ? pointer.offset == 0 : isMeant);
  });
}

std::vector<Scalar> scalarsOf(const InterfaceVariable& variable) {
  std::vector<Scalar> scalars(variable.components.size());
  std::ranges::transform(variable.components, scalars.begin(), &InterfaceComponent::scalar);
  return scalars;
}

Scalar storedAs(Scalar scalar) { return bitWidth(scalar) < 32 ? Scalar::I32 : scalar; }

/// A variable in scratch memory, where the lanes of each component stand together.
class ScratchAccess {
 public:
  ScratchAccess(Translator& translator, const Pointer& pointer)
      : lanes_(translator.activeLanes()), componentBytes_(scratchLaneBytes(*pointer.info.variable->type) * kLanes) {
    const PrivateVariable& variable = *pointer.info.variable;
    if (uint64_t{pointer.info.fixedOffset} + pointer.pointee->components > variable.type->components) {
      compileError("the pointer does not match its variable");
    }
    start_ = translator.context().scratch + translator.shader().offsetOf(variable.id) +
             pointer.info.fixedOffset * componentBytes_;
    // Lanes that are not active may hold any offset.
    const uint32_t lastOffset = variable.type->components - pointer.info.fixedOffset - pointer.pointee->components;
    offset_ = unsignedMin(pointer.offset, lastOffset) * componentBytes_;
  }

  Value load(uint32_t index, Scalar scalar) const {
    const Scalar stored = storedAs(scalar);
    const Value start = start_ + index * componentBytes_;
    const Value value = offset_.isUniform() ? jit::load(varying(stored), offsetAddress(start, offset_))
                                            : gather(stored, start, laneOffsets(stored));
    return convertUnsigned(value, scalar);
  }

  void store(uint32_t index, Value value) const {
    const Scalar stored = storedAs(value.scalar());
    const Value start = start_ + index * componentBytes_;
    value = convertUnsigned(value, stored);
    if (!offset_.isUniform()) return scatter(start, laneOffsets(stored), value, lanes_);
    const Value address = offsetAddress(start, offset_);
    jit::store(address, select(lanes_, value, jit::load(varying(stored), address)));
  }

 private:
  Value laneOffsets(Scalar stored) const { return offset_ + laneIndices() * (bitWidth(stored) / 8); }

  Value lanes_;
  uint32_t componentBytes_;
  Value start_;
  Value offset_;
};

/// An array that holds only constants is read from a table, however large it is.
std::optional<Components> loadFromTable(Translator& translator, const Pointer& pointer) {
  const PrivateVariable& variable = *pointer.info.variable;
  std::vector<uint64_t> table(variable.type->components);
  for (uint32_t index = 0; index < table.size(); ++index) {
    const Value value = translator.cell(variable.firstCell + index);
    const auto bits = value.exists() ? value.constantBits() : std::nullopt;
    if (!bits) return std::nullopt;
    table[index] = *bits;
  }
  if (uint64_t{pointer.info.fixedOffset} + pointer.pointee->components > table.size()) return std::nullopt;
  const Value data = constantData(std::as_bytes(std::span(table)));
  const auto lastFirst = static_cast<uint32_t>(table.size()) - pointer.pointee->components;
  const Value offsets = unsignedMin(pointer.offset + pointer.info.fixedOffset, lastFirst) * uint32_t{sizeof(uint64_t)};
  Components values;
  for (const Scalar scalar : pointer.pointee->scalars()) {
    values.push_back(
        convertUnsigned(gather(storedAs(scalar), data + values.size() * sizeof(uint64_t), offsets), scalar));
  }
  return values;
}

bool wantsScratch(const Pointer& pointer) {
  return !pointer.offset.constantBits() && pointer.info.variable->type->components > kMaxComponentsToSelectFrom;
}

Value subgroupMask(spv::BuiltIn builtIn) {
  const Value own = 1 << laneIndices();
  switch (builtIn) {
    case spv::BuiltInSubgroupEqMask: return own;
    case spv::BuiltInSubgroupGeMask: return -own & lowBits(kLanes);
    case spv::BuiltInSubgroupGtMask: return -(own << 1) & lowBits(kLanes);
    case spv::BuiltInSubgroupLeMask: return (own << 1) - 1;
    default: return own - 1;
  }
}

Value systemValue(Translator& translator, spv::BuiltIn builtIn, uint32_t index) {
  if (builtIn >= spv::BuiltInSubgroupEqMask && builtIn <= spv::BuiltInSubgroupLtMask)
    return index == 0 ? subgroupMask(builtIn) : 0;
  switch (builtIn) {
    case spv::BuiltInSubgroupSize: return kLanes;
    case spv::BuiltInSubgroupLocalInvocationId: return translator.affine().make({0, 1});
    case spv::BuiltInHelperInvocation: return ~translator.liveLanes();
    case spv::BuiltInDeviceIndex: return 0;
    case spv::BuiltInViewIndex:
      if (translator.shader().viewIndexIsZero()) return 0;
      [[fallthrough]];
    default: return translator.stage().systemValue(builtIn, index);
  }
}

Components readInputs(Translator& translator, InterfaceRange components, Value vertex) {
  if (std::ranges::none_of(components,
                           [](const InterfaceComponent& component) { return component.builtIn.has_value(); })) {
    return translator.stage().readInputs(components, vertex);
  }
  Components values;
  for (const InterfaceComponent& component : components) {
    const auto builtIn = static_cast<spv::BuiltIn>(component.builtIn.value_or(0) & INT32_MAX);
    const Value value = component.builtIn ? systemValue(translator, builtIn, component.builtInIndex) : Value();
    if (!value.exists() && component.slot == InterfaceComponent::kNoSlot) {
      compileError("Weir does not support built-in " + std::to_string(builtIn) + " in this stage");
    }
    values.push_back(value.exists() ? value : translator.stage().readInputs({&component, 1}, vertex).front());
  }
  return values;
}

}  // namespace

Components loadPrivate(Translator& translator, const Pointer& pointer) {
  const PrivateVariable& variable = *pointer.info.variable;
  const std::vector<Scalar> wanted = pointer.pointee->scalars();
  const auto readAll = [&wanted](FunctionRef<Value(uint32_t)> read) {
    Components values(wanted.size());
    for (uint32_t index = 0; index < wanted.size(); ++index) {
      const Value value = read(index);
      values[index] = value.exists() ? value : zero(wanted[index]);
    }
    return values;
  };
  if (variable.inScratch) {
    const ScratchAccess access(translator, pointer);
    return readAll([&](uint32_t index) { return access.load(index, wanted[index]); });
  }
  constexpr uint32_t kSmallestTable = 5;
  if (!pointer.offset.constantBits() && variable.type->components >= kSmallestTable) {
    if (auto values = loadFromTable(translator, pointer)) return std::move(*values);
  }
  if (wantsScratch(pointer)) {
    translator.moveToScratch(variable);
    return readAll([&](uint32_t index) { return undefined(varying(wanted[index])); });
  }
  return selectCandidate(pointer, variable.type->scalars(), [&](uint32_t first) {
    return readAll([&](uint32_t index) { return translator.cell(variable.firstCell + first + index); });
  });
}

void storePrivate(Translator& translator, const Pointer& pointer, const Components& values) {
  const PrivateVariable& variable = *pointer.info.variable;
  if (variable.inScratch) {
    const ScratchAccess access(translator, pointer);
    for (uint32_t index = 0; index < values.size(); ++index) access.store(index, values[index]);
    return;
  }
  if (wantsScratch(pointer)) return translator.moveToScratch(variable);
  forEachStoreCandidate(pointer, variable.type->scalars(), [&](uint32_t first, Value isMeant) {
    for (uint32_t index = 0; index < values.size(); ++index) {
      const uint32_t cell = variable.firstCell + first + index;
      const Value old = translator.cell(cell);
      translator.setCell(cell, old.exists() ? select(isMeant, values[index], old) : values[index]);
    }
  });
}

Components selectFromInterface(const Pointer& pointer, FunctionRef<Components(InterfaceRange)> read) {
  if (pointer.info.interface == nullptr) compileError("the pointer is not to an input");
  const InterfaceVariable& variable = *pointer.info.interface;
  return selectCandidate(pointer, scalarsOf(variable), [&](uint32_t first) {
    return read(std::span(variable.components).subspan(first, pointer.pointee->components));
  });
}

Components loadInterface(Translator& translator, const Pointer& pointer) {
  const Value vertex = convert(pointer.address, Scalar::I32);
  return selectFromInterface(pointer, [&](InterfaceRange components) {
    return pointer.info.space == Space::Input ? readInputs(translator, components, vertex)
                                              : translator.stage().readSharedOutputs(components, vertex);
  });
}

void storeSharedOutput(Translator& translator, const Pointer& pointer, const Components& values) {
  const InterfaceVariable& variable = *pointer.info.interface;
  forEachStoreCandidate(pointer, scalarsOf(variable), [&](uint32_t first, Value isMeant) {
    for (uint32_t index = 0; index < values.size(); ++index) {
      translator.stage().writeSharedOutput(variable.components[first + index], convert(pointer.address, Scalar::I32),
                                           values[index], translator.activeLanes() & isMeant);
    }
  });
}

}  // namespace weir::jit
