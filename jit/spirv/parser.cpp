#include "jit/spirv/parser.hpp"

#include <algorithm>
#include <cstring>

#include "jit/spirv/constant_folding.hpp"
#include "jit/spirv/limits.hpp"

namespace weir::jit::spirv {
namespace {

constexpr size_t kHeaderWords = 5;
constexpr size_t kBoundWord = 3;

InstructionSet instructionSetNamed(std::string_view name) {
  if (name == "GLSL.std.450") return InstructionSet::Glsl;
  return name.starts_with("NonSemantic.") ? InstructionSet::NonSemantic : InstructionSet::Unknown;
}

}  // namespace

void Parser::parse(std::span<const uint32_t> code) {
  if (code.size() < kHeaderWords || code[0] != spv::MagicNumber) compileError("the shader is not SPIR-V");
  if (code.size_bytes() > kMaxModuleBytes || code[kBoundWord] > kMaxIds) compileError("the shader is too large");
  module_.code_.assign(code.begin(), code.end());
  splitIntoInstructions();

  const auto end = module_.instructions_.cend();
  for (auto next = module_.instructions_.cbegin(); next != end; ++next) {
    if (next->op() != spv::OpFunction) {
      blaming(*next, [&] { parseDeclaration(*next); });
      continue;
    }
    const auto last = std::ranges::find(next, end, spv::OpFunctionEnd, &Instruction::op);
    if (last == end) compileError("a function has no end");
    functionBodies_[next->result()] = {next + 1, last};
    next = last;
  }
  if (module_.entryPoint_ == 0)
    compileError("the shader has no entry point '" + std::string(entryPointName_) + "' for its stage");
  if (std::ranges::any_of(module_.types_, [](const auto& entry) {
        return entry.second.kind == Kind::Pointer && entry.second.element == nullptr;
      })) {
    compileError("a forward pointer is never defined");
  }
  parseReachableFunctions();
  dropUnusedGlobals();
}

void Parser::splitIntoInstructions() {
  for (auto rest = std::span(module_.code_).subspan(kHeaderWords); !rest.empty();) {
    const size_t length = rest[0] >> spv::WordCountShift;
    if (length == 0 || length > rest.size()) compileError("an instruction has an impossible length");
    const Instruction& instruction = module_.instructions_.emplace_back(rest.first(length));
    const Id result = instruction.result();
    if (result >= module_.code_[kBoundWord] ||
        (result != 0 && !typeOfResult_.emplace(result, instruction.resultType()).second)) {
      compileError(instruction.describe() + " has an id that is taken or out of bounds");
    }
    rest = rest.subspan(length);
  }
}

void Parser::parseDeclaration(const Instruction& instruction) {
  const spv::Op op = instruction.op();
  if (op >= spv::OpTypeVoid && op <= spv::OpTypeForwardPointer) return parseType(instruction);
  if ((op >= spv::OpConstantTrue && op <= spv::OpSpecConstantOp) || op == spv::OpUndef)
    return parseConstant(instruction);
  if (op >= spv::OpDecorate && op <= spv::OpGroupMemberDecorate) return parseAnnotation(instruction);
  switch (op) {
    case spv::OpExtInstImport:
      module_.instructionSets_[instruction.result()] = instructionSetNamed(instruction.string(0));
      break;
    case spv::OpEntryPoint: parseEntryPoint(instruction); break;
    case spv::OpExecutionMode:
    case spv::OpExecutionModeId:
      if (instruction[0] == module_.entryPoint_) module_.modes_[instruction[1]] = instruction.operands(2);
      break;
    case spv::OpVariable: {
      const DataType& type = module_.type(instruction.resultType());
      if (type.kind != Kind::Pointer) compileError("its type is not a pointer");
      module_.globals_.push_back({instruction.result(), &type, instruction.size() > 1 ? instruction[1] : 0});
      break;
    }
    // Debug information, capabilities and the like. What Weir cannot do fails where it is used.
    default: break;
  }
}

void Parser::parseEntryPoint(const Instruction& instruction) {
  const std::string name = instruction.string(2);
  if (instruction[0] != static_cast<uint32_t>(model_) || name != entryPointName_) return;
  module_.entryPoint_ = instruction[1];
  const auto listed = instruction.operands(2 + name.size() / 4 + 1);
  interface_.insert(listed.begin(), listed.end());
}

void Parser::parseAnnotation(const Instruction& instruction) {
  const auto applyGroup = [&](Decorations& target) {
    const auto [first, last] = groupDecorations_.equal_range(instruction[0]);
    std::for_each(first, last, [&](const auto& entry) { target.apply(entry.second); });
  };
  switch (instruction.op()) {
    case spv::OpDecorate:
      module_.decorations_[instruction[0]].apply(instruction.operands(1));
      groupDecorations_.emplace(instruction[0], instruction.operands(1));
      break;
    case spv::OpMemberDecorate:
      memberDecorations_[{instruction[0], instruction[1]}].apply(instruction.operands(2));
      break;
    case spv::OpGroupDecorate:
      for (const Id target : instruction.operands(1)) applyGroup(module_.decorations_[target]);
      break;
    case spv::OpGroupMemberDecorate:
      for (size_t operand = 1; operand < instruction.size(); operand += 2) {
        applyGroup(memberDecorations_[{instruction[operand], instruction[operand + 1]}]);
      }
      break;
    default: break;
  }
}

void Parser::parseType(const Instruction& instruction) {
  const Id id = instruction.result();
  DataType type{.decorations = module_.decorations(id)};
  const auto setElements = [&](Kind kind, uint32_t length) {
    type.kind = kind;
    type.element = &module_.type(instruction[0]);
    type.length = length;
  };
  switch (instruction.op()) {
    case spv::OpTypeVoid:
    case spv::OpTypeFunction: break;
    case spv::OpTypeBool: type = {.kind = Kind::Bool, .width = 1}; break;
    case spv::OpTypeInt:
      type = {.kind = Kind::Integer, .width = instruction[0], .isSigned = instruction[1] != 0};
      break;
    case spv::OpTypeFloat: type = {.kind = Kind::Float, .width = instruction[0]}; break;
    case spv::OpTypeVector:
    case spv::OpTypeMatrix: {
      const bool isVector = instruction.op() == spv::OpTypeVector;
      setElements(isVector ? Kind::Vector : Kind::Matrix, instruction[1]);
      if (type.length < 2 || type.length > 4 ||
          (isVector ? !type.element->isScalar() : type.element->kind != Kind::Vector)) {
        compileError("it must have two to four scalars or vectors");
      }
      break;
    }
    case spv::OpTypeArray: setElements(Kind::Array, std::max(module_.constantWord(instruction[1]), 1U)); break;
    case spv::OpTypeRuntimeArray: setElements(Kind::RuntimeArray, 0); break;
    case spv::OpTypeStruct:
      type.kind = Kind::Struct;
      for (uint32_t index = 0; index < instruction.size(); ++index) {
        type.members.push_back(
            {.type = &module_.type(instruction[index]), .decorations = memberDecorations_[{id, index}]});
      }
      break;
    case spv::OpTypeImage:
      setElements(Kind::Image, 0);
      type.dimension = static_cast<spv::Dim>(instruction[1] & 7);
      type.arrayed = instruction[3] != 0;
      break;
    case spv::OpTypeSampler: type.kind = Kind::Sampler; break;
    case spv::OpTypeSampledImage: setElements(Kind::SampledImage, 0); break;
    case spv::OpTypePointer:
      return parsePointerType(id, static_cast<spv::StorageClass>(instruction[0] & INT32_MAX),
                              &module_.type(instruction[1]));
    case spv::OpTypeForwardPointer:
      return parsePointerType(instruction[0], spv::StorageClassPhysicalStorageBuffer, nullptr);
    default: compileError("Weir does not support this type");
  }
  type.measure();
  if (!module_.types_.emplace(id, std::move(type)).second) compileError("it was declared as a pointer");
}

void Parser::parsePointerType(Id id, spv::StorageClass storage, const DataType* pointee) {
  // Filled in where it stands, since a struct may already refer to a forward declaration.
  const auto [entry, isNew] = module_.types_.try_emplace(id);
  if (!isNew && (pointee == nullptr || entry->second.kind != Kind::Pointer)) compileError("the type exists already");
  entry->second = {
      .kind = Kind::Pointer, .element = pointee, .decorations = module_.decorations(id), .storage = storage};
  entry->second.measure();
}

void Parser::parseConstant(const Instruction& instruction) {
  const DataType& type = module_.type(instruction.resultType());
  constantComponents_ += type.components;
  if (constantComponents_ > kMaxConstantComponents) compileError("the constants are too large");
  Constant constant{&type, constantBits(instruction, type)};
  if (constant.bits.size() != type.components) compileError("it does not match its type");
  if (type.leaf().isScalar()) {
    for (uint64_t& bits : constant.bits) bits &= ~uint64_t{0} >> (64 - type.width);
  }
  module_.constants_.emplace(instruction.result(), std::move(constant));
  if (module_.decorations(instruction.result()).builtIn == spv::BuiltInWorkgroupSize) {
    module_.workgroupSizeConstant_ = instruction.result();
  }
}

std::vector<uint64_t> Parser::constantBits(const Instruction& instruction, const DataType& type) const {
  const auto literal = [&] { return (type.width > 32 ? uint64_t{instruction[1]} << 32 : 0) | instruction[0]; };
  switch (instruction.op()) {
    case spv::OpConstantTrue: return {1};
    case spv::OpConstantFalse: return {0};
    case spv::OpConstant: return {literal()};
    case spv::OpSpecConstantTrue: return {specialize(instruction.result(), type, 1)};
    case spv::OpSpecConstantFalse: return {specialize(instruction.result(), type, 0)};
    case spv::OpSpecConstant: return {specialize(instruction.result(), type, literal())};
    case spv::OpSpecConstantOp: return foldConstantOperation(module_, instruction);
    case spv::OpConstantComposite:
    case spv::OpSpecConstantComposite: {
      std::vector<uint64_t> bits;
      for (const Id part : instruction.operands()) {
        const std::vector<uint64_t>& partBits = module_.constant(part).bits;
        if (bits.size() + partBits.size() > type.components) compileError("it does not match its type");
        bits.insert(bits.end(), partBits.begin(), partBits.end());
      }
      return bits;
    }
    default: return std::vector<uint64_t>(type.components);
  }
}

uint64_t Parser::specialize(Id id, const DataType& type, uint64_t defaultBits) const {
  if (specialization_ == nullptr) return defaultBits;
  for (const auto& entry : std::span(specialization_->pMapEntries, specialization_->mapEntryCount)) {
    if (module_.decorations(id).specId != entry.constantID) continue;
    uint64_t bits = 0;
    const size_t size = std::min(entry.size, sizeof bits);
    if (entry.offset + size > specialization_->dataSize) compileError("its value lies outside the specialisation data");
    std::memcpy(&bits, static_cast<const std::byte*>(specialization_->pData) + entry.offset, size);
    return type.kind == Kind::Bool ? uint64_t{bits != 0} : bits;
  }
  return defaultBits;
}

void Parser::parseReachableFunctions() {
  const auto widthOf = [this](Id value) { return module_.type(typeOfResult_[value]).width; };
  for (std::vector<Id> wanted{module_.entryPoint_}; !wanted.empty();) {
    const Id id = wanted.back();
    wanted.pop_back();
    const auto [entry, isNew] = module_.functions_.try_emplace(id, functionBodies_[id], widthOf);
    if (!isNew) continue;
    for (const BasicBlock& block : entry->second.blocks) {
      for (const Instruction& instruction : block.instructions) {
        if (instruction.op() == spv::OpFunctionCall) wanted.push_back(instruction[0]);
      }
    }
  }
}

void Parser::dropUnusedGlobals() {
  std::vector<bool> mentioned(module_.code_[kBoundWord]);
  const auto mention = [&mentioned](Id id) {
    if (id < mentioned.size()) mentioned[id] = true;
  };
  module_.forEachInstruction(
      [&](const Instruction& instruction) { std::ranges::for_each(instruction.operands(), mention); });
  for (const VariableDeclaration& variable : module_.globals_) mention(variable.initializer);
  std::erase_if(module_.globals_, [&](const VariableDeclaration& variable) {
    // Some count even if unused: an output takes room in capture buffers, and these two turn sample shading on.
    const auto builtIn = module_.decorations(variable.id).builtIn;
    if (variable.storage() == spv::StorageClassOutput || builtIn == spv::BuiltInSampleId ||
        builtIn == spv::BuiltInSamplePosition)
      return !interface_.contains(variable.id);
    return !mentioned[variable.id] ||
           (variable.storage() == spv::StorageClassInput && !interface_.contains(variable.id));
  });
}

}  // namespace weir::jit::spirv
