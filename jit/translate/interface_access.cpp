#include <algorithm>

#include "jit/translate/access.hpp"
#include "jit/translate/instructions.hpp"

// Loads of inputs, and loads and stores of a tessellation control shader's outputs.
namespace weir::jit {
namespace {

using CandidateVisitor = FunctionRef<void(InterfaceRange components, Value isMeant)>;

/// Visits each run of the variable's components that the pointer may mean.
void forEachCandidate(const Pointer& pointer, CandidateVisitor visit) {
  if (pointer.info.interface == nullptr) compileError("the pointer is not to an input");
  const InterfaceRange all = pointer.info.interface->components;
  const std::vector<Scalar> wanted = pointer.pointee->scalars();
  const auto matches = [&](uint64_t first) {
    return first + wanted.size() <= all.size() &&
           std::ranges::equal(wanted, all.subspan(first, wanted.size()), {}, {}, &InterfaceComponent::scalar);
  };
  const uint32_t fixed = pointer.info.fixedOffset;
  const std::optional<uint64_t> known = pointer.offset.constantBits();
  const uint64_t first = fixed + known.value_or(0);
  if (!matches(first)) compileError("the pointer does not match its variable");
  visit(all.subspan(first, wanted.size()), known ? boolean(true) : pointer.offset == 0);
  if (known || pointer.info.step == 0) return;
  for (uint64_t moved = pointer.info.step; fixed + moved < all.size(); moved += pointer.info.step) {
    if (matches(fixed + moved)) visit(all.subspan(fixed + moved, wanted.size()), pointer.offset == moved);
  }
}

/// What the stage before wrote.
Components readPassedInputs(Translator& translator, InterfaceRange components, Value vertex) {
  StageIo& stage = translator.stage();
  auto& imported = translator.importedInputs();
  const std::optional<uint64_t> known = vertex.constantBits();
  const auto isImported = [&](const InterfaceComponent& component) { return imported.contains({&component, *known}); };
  if (known && imported.size() < stage.inputsToReadAhead() && !std::ranges::all_of(components, isImported)) {
    const Components values = translator.import([&] { return stage.readInputs(components, vertex); });
    for (size_t index = 0; index < values.size(); ++index)
      imported.try_emplace({&components[index], *known}, values[index]);
  }
  if (!known || !std::ranges::all_of(components, isImported)) {
    return translator.acrossLanes(
        {"input", ir::Effect::Reads}, {vertex}, scalarsOf(components),
        [&stage, components](const Lanes& lanes) { return stage.readInputs(components, lanes[0]); });
  }
  Components values;
  for (const InterfaceComponent& component : components) values.push_back(imported.at({&component, *known}));
  return values;
}

Components readInputs(Translator& translator, InterfaceRange components, Value vertex) {
  if (std::ranges::none_of(components,
                           [](const InterfaceComponent& component) { return component.builtIn.has_value(); }))
    return readPassedInputs(translator, components, vertex);
  Components values;
  for (const InterfaceComponent& component : components) {
    const auto builtIn = static_cast<spv::BuiltIn>(component.builtIn.value_or(0) & INT32_MAX);
    const Value value = component.builtIn ? builtInValue(translator, builtIn, component.builtInIndex) : Value();
    if (!value.exists() && component.slot == InterfaceComponent::kNoSlot)
      compileError("Weir does not support built-in " + std::to_string(builtIn) + " in this stage");
    values.push_back(value.exists() ? value : readPassedInputs(translator, {&component, 1}, vertex).front());
  }
  return values;
}

}  // namespace

std::vector<Scalar> scalarsOf(InterfaceRange components) {
  std::vector<Scalar> scalars(components.size());
  std::ranges::transform(components, scalars.begin(), &InterfaceComponent::scalar);
  return scalars;
}

/// The first candidate stands unless a later one is meant.
Components selectFromInterface(const Pointer& pointer, FunctionRef<Components(InterfaceRange)> read) {
  Components result;
  forEachCandidate(pointer, [&](InterfaceRange components, Value isMeant) {
    result = result.empty() ? read(components) : eachOf({isMeant}, read(components), result, &select);
  });
  return result;
}

Components loadInterface(Translator& translator, const Pointer& pointer) {
  // Only a per-vertex variable has an address, and a real call may have hidden that it is 0.
  const bool isPerVertex = pointer.info.interface != nullptr && pointer.info.interface->perVertex;
  const Value vertex = isPerVertex ? convert(pointer.address, Scalar::I32) : 0;
  return selectFromInterface(pointer, [&](InterfaceRange components) {
    if (pointer.info.space == Space::Input) return readInputs(translator, components, vertex);
    return translator.acrossLanes({"shared_output", ir::Effect::Reads}, {vertex}, scalarsOf(components),
                                  [&stage = translator.stage(), components](const Lanes& lanes) {
                                    return stage.readSharedOutputs(components, lanes[0]);
                                  });
  });
}

void storeSharedOutput(Translator& translator, const Pointer& pointer, const Components& values) {
  forEachCandidate(pointer, [&](InterfaceRange components, Value isMeant) {
    translator.acrossLanes("set_shared_output", joined({convert(pointer.address, Scalar::I32), isMeant}, values),
                           [&stage = translator.stage(), components](const Lanes& lanes) {
                             if (lanes[1].constantBits() == 0) return;
                             for (size_t index = 0; index < components.size(); ++index)
                               stage.writeSharedOutput(components[index], lanes[0], lanes[2 + index],
                                                       lanes.active() & lanes[1]);
                           });
  });
}

}  // namespace weir::jit
