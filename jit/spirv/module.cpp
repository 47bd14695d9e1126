#include "jit/spirv/module.hpp"

#include <algorithm>

#include "jit/spirv/parser.hpp"

namespace weir::jit::spirv {
namespace {

template <typename Map>
const typename Map::mapped_type& lookUp(const Map& map, Id id, const char* kind) {
  const auto found = map.find(id);
  if (found == map.end()) compileError("%" + std::to_string(id) + " is not " + kind);
  return found->second;
}

}  // namespace

Module::Module(std::span<const uint32_t> code, spv::ExecutionModel model, std::string_view entryPoint,
               const VkSpecializationInfo* specialization) {
  Parser(*this, model, entryPoint, specialization).parse(code);
}

const DataType& Module::type(Id id) const { return lookUp(types_, id, "a type"); }
const Constant& Module::constant(Id id) const { return lookUp(constants_, id, "a constant"); }
const Function& Module::function(Id id) const { return lookUp(functions_, id, "a function"); }
InstructionSet Module::instructionSet(Id id) const { return lookUp(instructionSets_, id, "an instruction set"); }

const Constant* Module::findConstant(Id id) const {
  const auto found = constants_.find(id);
  return found != constants_.end() ? &found->second : nullptr;
}

uint32_t Module::constantWord(Id id) const {
  const Constant& value = constant(id);
  if (value.bits.size() != 1) compileError("%" + std::to_string(id) + " is not a scalar");
  return static_cast<uint32_t>(std::min<uint64_t>(value.bits[0], UINT32_MAX));
}

const Decorations& Module::decorations(Id id) const {
  static constexpr Decorations kNone{};
  const auto found = decorations_.find(id);
  return found != decorations_.end() ? found->second : kNone;
}

void Module::forEachInstruction(FunctionRef<void(const Instruction&)> visit) const {
  for (const auto& [id, reachable] : functions_) {
    std::ranges::for_each(reachable.parameters, visit);
    for (const BasicBlock& block : reachable.blocks) std::ranges::for_each(block.instructions, visit);
  }
}

std::optional<uint32_t> Module::modeValue(spv::ExecutionMode mode) const {
  const auto found = modes_.find(mode);
  if (found == modes_.end() || found->second.empty()) return std::nullopt;
  return found->second[0];
}

std::array<uint32_t, 3> Module::workgroupSize() const {
  std::array<uint32_t, 3> size{};
  const auto read = [&size](const auto& values, const auto& valueOf) {
    if (values.size() != size.size()) compileError("the workgroup size does not have three dimensions");
    std::ranges::transform(values, size.begin(), valueOf);
  };
  const auto asIs = [](uint64_t value) { return static_cast<uint32_t>(value); };
  if (workgroupSizeConstant_ != 0) {
    read(constant(workgroupSizeConstant_).bits, asIs);
  } else if (hasMode(spv::ExecutionModeLocalSizeId)) {
    read(modes_.at(spv::ExecutionModeLocalSizeId), [this](Id id) { return constantWord(id); });
  } else if (hasMode(spv::ExecutionModeLocalSize)) {
    read(modes_.at(spv::ExecutionModeLocalSize), asIs);
  }
  return size;
}

void Module::lengthenArray(Id variable, uint32_t length) {
  const auto found = std::ranges::find(globals_, variable, &VariableDeclaration::id);
  if (found == globals_.end() || found->type().kind != Kind::Array || found->type().length >= length) return;
  DataType& array = lengthenedTypes_.emplace_back(found->type());
  array.length = length;
  array.measure();
  DataType& pointer = lengthenedTypes_.emplace_back(*found->pointerType);
  pointer.element = &array;
  found->pointerType = &pointer;
}

}  // namespace weir::jit::spirv
