#include "jit/interpreter/assembler.hpp"

#include <algorithm>
#include <utility>

#include "base/assert.hpp"
#include "base/bits.hpp"
#include "base/cpu.hpp"
#include "jit/analysis/liveness.hpp"
#include "jit/interpreter/frame.hpp"

namespace weir::jit::interpreter {
namespace {

using ir::Instruction;
using ir::Op;

uint16_t exactBytes(Type type) { return type.lanes * laneBytes(type.scalar); }

class ConstantPool {
 public:
  explicit ConstantPool(const ir::Program& program) : program_(program) {}

  std::span<const std::byte> bytes() const { return bytes_; }

  Slot add(std::span<const std::byte> data, size_t room) {
    const size_t start = alignUp(bytes_.size(), std::min(std::bit_ceil(room), kCacheLineBytes));
    if (start + room >= kConstants) compileError("the generated code is too large");
    bytes_.resize(start + room);
    std::ranges::copy(data, bytes_.begin() + start);
    return kConstants + start;
  }

  Slot addWords(std::span<const uint32_t> words) {
    return add(std::as_bytes(words), alignUp<size_t>(words.size(), kLanes) * 4);
  }

  Slot of(const Instruction& constant) {
    const auto [known, isNew] = slots_.try_emplace(&constant);
    if (!isNew) return known->second;
    if (constant.op == Op::DataAddress) {
      const std::vector<std::byte>& data = program_.data[constant.immediate];
      return known->second = add(data, alignUp(data.size(), kCacheLineBytes));
    }
    known->second = add({}, slotBytes(constant.type));
    const uint32_t size = laneBytes(constant.type.scalar);
    for (uint32_t lane = 0; lane < constant.type.lanes; ++lane) {
      uint64_t bits = constant.op == Op::LaneConstants ? program_.list(constant.immediate)[lane] : constant.immediate;
      if (constant.type.scalar == Scalar::Bool) bits = -bits;
      std::memcpy(&bytes_[known->second - kConstants + lane * size], &bits, size);
    }
    return known->second;
  }

 private:
  const ir::Program& program_;
  std::vector<std::byte> bytes_;
  std::unordered_map<const Instruction*, Slot> slots_;
};

class Assembler {
 public:
  explicit Assembler(const ir::Program& program)
      : program_(program), constants_(program), frames_(program.functions.size()) {}

  Bytecode run() && {
    for (const ir::Function& function : program_.functions) {
      if (!function.isShader) frames_[function.index].emplace(function);
    }
    // Callers come before the functions that they call.
    std::vector<uint32_t> entries(frames_.size());
    frameStarts_.resize(frames_.size());
    uint64_t frameBytes = 0;
    for (const ir::Function& function : program_.functions) {
      if (function.isShader) continue;
      entries[function.index] = steps_.size();
      assembleFunction(function);
      frameBytes = std::max(frameBytes, frameEnd_);
    }
    for (const uint32_t call : calls_) steps_[call].immediate = entries[steps_[call].immediate] - call;
    if (frameBytes >= kConstants) compileError("the generated code is too large");

    Bytecode code{{static_cast<uint32_t>(steps_.size()), static_cast<uint32_t>(frameBytes),
                   program_.scratchBytes.value_or(BytecodeHeader::kOnStack)}};
    const BytecodeHeader header = code.header;
    for (const auto part : {std::as_bytes(std::span<const BytecodeHeader>(&header, 1)),
                            std::as_bytes(std::span<const Step>(steps_)), constants_.bytes()})
      code.bytes.insert(code.bytes.end(), part.begin(), part.end());
    return code;
  }

 private:
  void assembleFunction(const ir::Function& function) {
    frame_ = &*frames_[function.index];
    frameEnd_ = frameStarts_[function.index] + frame_->bytes();
    for (const Instruction* address : frame_->addresses()) {
      add({Action::Address}, frame_->of(*address),
          {address->op == Op::DataAddress ? constants_.of(*address) : frame_->ofStackSpace(address->immediate)});
    }
    std::vector<uint32_t> starts;
    std::vector<uint32_t> jumps;
    for (const ir::Block* block : function.blocks) {
      starts.push_back(steps_.size());
      for (const Instruction* instruction : block->code) assemble(*instruction);
      const auto [first, second] = block->targets;
      if (first == nullptr) {
        add({Action::Return}, 0, {});
      } else if (block->condition != nullptr || first->index != block->index + 1) {
        jumps.push_back(steps_.size());
        if (block->condition != nullptr)
          add({Action::Branch}, 0, {slotOf(block->condition), second->index}, first->index);
        if (block->condition == nullptr) add({Action::Jump}, 0, {}, first->index);
      }
    }
    for (const uint32_t jump : jumps) {
      for (uint32_t* target : {&steps_[jump].immediate, &steps_[jump].operands[1]}) *target = starts[*target] - jump;
    }
  }

  Slot slotOf(const Instruction* value) {
    const Instruction& holder = ir::Liveness::storageOf(*value);
    return holder.op <= Op::Undefined ? constants_.of(holder) : frame_->of(holder);
  }

  void add(const KernelKey& key, Slot result, const std::array<Slot, 3>& operands, uint32_t immediate = 0) {
    // Kernels call each other, which must not fill the stack in a build that makes no tail calls.
    constexpr uint16_t kLongestRun = 128;
    const bool changesFlow = key.action >= Action::Call;
    ++runLength_;
    steps_.push_back({{key},
                      result,
                      operands,
                      immediate,
                      changesFlow      ? std::exchange(runLength_, 0)
                      : key.bytes != 0 ? key.bytes
                                       : key.lanes});
    if (runLength_ == kLongestRun) add({Action::Jump}, 0, {}, 1);
  }

  void copy(Slot to, Slot from, uint32_t bytes) {
    add({.action = Action::Copy, .bytes = static_cast<uint16_t>(bytes)}, to, {from});
  }
  void copyValue(Slot to, Slot from, Type type) {
    copy(to, from, type.lanes == 1 ? exactBytes(type) : slotBytes(type));
  }

  /// A step for each kLanes lanes.
  void addLaneWise(Action action, const Instruction& instruction) {
    const Type type = instruction.type;
    const KernelKey key{action, instruction.op, type.scalar, instruction.operands[0]->type.scalar,
                        static_cast<uint16_t>(type.lanes)};
    for (uint32_t first = 0; first < type.lanes; first += kLanes) {
      const auto partOf = [&](const Instruction* value) {
        return slotOf(value) + (value->type.lanes > 1 ? first * laneBytes(value->type.scalar) : 0);
      };
      std::array<Slot, 3> operands{};
      std::ranges::transform(instruction.operands, operands.begin(), partOf);
      add(key, partOf(&instruction), operands);
    }
  }

  /// One step with the instruction's own operands. `data` is what it moves.
  void addPlain(Action action, const Instruction& instruction, Type data, uint32_t immediate = 0) {
    WEIR_ASSERT(data.lanes <= kLanes || action == Action::Lane);
    std::array<Slot, 3> operands{};
    for (size_t index = 0; index < std::min(operands.size(), instruction.operands.size()); ++index)
      operands[index] = slotOf(instruction.operands[index]);
    const Scalar offsets = instruction.operands.size() > 1 ? instruction.operands[1]->type.scalar : Scalar::I32;
    add({action, instruction.op, data.scalar, offsets, static_cast<uint16_t>(data.lanes)},
        instruction.type != kVoid ? slotOf(&instruction) : 0, operands, immediate);
  }

  void addShuffle(const Instruction& shuffle) {
    const uint32_t width = shuffle.operands[0]->type.lanes;
    const uint32_t size = laneBytes(shuffle.type.scalar);
    const std::array sources{slotOf(shuffle.operands[0]), slotOf(shuffle.operands[1])};
    const std::span<const uint64_t> lanes = program_.list(shuffle.immediate);
    for (uint32_t first = 0; first < lanes.size(); first += kLanes) {
      std::vector<uint32_t> indices;
      for (const uint64_t lane : lanes.subspan(first, std::min<size_t>(kLanes, lanes.size() - first)))
        indices.push_back(lane == ir::kAnyLane ? 0 : lane);
      const Slot result = slotOf(&shuffle) + first * size;
      const bool usesBoth = std::ranges::max(indices) >= width;
      const bool isSlice =
          std::ranges::adjacent_find(indices, [](uint32_t a, uint32_t b) { return b != a + 1; }) == indices.end();
      if (isSlice && !usesBoth) {
        copy(result, sources[0] + indices[0] * size, indices.size() * size);
        continue;
      }
      const auto [list, isNew] = laneLists_.try_emplace(indices);
      if (isNew) list->second = constants_.addWords(indices);
      if (usesBoth)
        add({.action = Action::Shuffle, .scalar = shuffle.type.scalar}, result, {sources[0], sources[1], list->second},
            width);
      if (!usesBoth)
        add({.action = Action::Permute, .scalar = shuffle.type.scalar, .lanes = static_cast<uint16_t>(width)}, result,
            {sources[0], list->second});
    }
  }

  void addConcatenation(const Instruction& whole) {
    const uint32_t bytes = exactBytes(whole.operands[0]->type);
    const auto part = [&](size_t index) { return slotOf(whole.operands[index]); };
    // A wide load would have to wait for narrower stores.
    const size_t atOnce = bytes == 16 && whole.operands.size() % 4 == 0 ? 4 : 1;
    for (size_t first = 0; first < whole.operands.size(); first += atOnce) {
      const Slot place = slotOf(&whole) + first * bytes;
      if (atOnce == 1) copy(place, part(first), bytes);
      if (atOnce == 4)
        add({Action::JoinQuarters}, place, {part(first), part(first + 1), part(first + 2)}, part(first + 3));
    }
  }

  void addCall(const Instruction& call) {
    const Frame& callee = *frames_[call.immediate];
    frameStarts_[call.immediate] = std::max(frameStarts_[call.immediate], frameEnd_);
    for (size_t index = 0; index < call.operands.size(); ++index)
      copyValue(frame_->bytes() + callee.ofArgument(index), slotOf(call.operands[index]), call.operands[index]->type);
    calls_.push_back(steps_.size());
    add({Action::Call}, 0, {frame_->bytes()}, call.immediate);
  }

  void addHostCall(const Instruction& call) {
    WEIR_ASSERT(call.operands.size() <= 1 + kHostArguments);
    std::array<Slot, kHostArguments> arguments{};
    for (size_t index = 1; index < call.operands.size(); ++index) arguments[index - 1] = slotOf(call.operands[index]);
    add({Action::CallHost}, frame_->of(call),
        {slotOf(call.operands[0]), constants_.add(std::as_bytes(std::span(arguments)), sizeof arguments)});
  }

  void assemble(const Instruction& instruction) {
    const Type type = instruction.type;
    const auto slot = [&](size_t operand) { return slotOf(instruction.operands[operand]); };
    const auto typeOf = [&](size_t operand) { return instruction.operands[operand]->type; };
    const auto offset = [&] { return ir::MemoryAccess::unpack(instruction.immediate).offset; };
    const auto indexMask = [&] { return std::bit_ceil(typeOf(0).lanes) - 1; };
    switch (instruction.op) {
      case Op::Declare:
      case Op::Prefetch: return;
      case Op::Select: return addLaneWise(Action::Select, instruction);
      case Op::Broadcast: return addLaneWise(Action::Broadcast, instruction);
      case Op::Reshape:
        return type.lanes != typeOf(0).lanes ? copy(slotOf(&instruction), slot(0), exactBytes(type)) : void();
      case Op::Lane: return addPlain(Action::Lane, instruction, type, indexMask());
      case Op::WithLane:
        copyValue(slotOf(&instruction), slot(0), type);
        return add({.action = Action::SetLane, .scalar = type.scalar}, slotOf(&instruction), {slot(1), slot(2)},
                   indexMask());
      case Op::Shuffle: return addShuffle(instruction);
      case Op::Concatenate: return addConcatenation(instruction);
      case Op::Permute: return addPlain(Action::Permute, instruction, type);
      case Op::MaskBits: return addPlain(Action::MaskBits, instruction, typeOf(0));
      case Op::MaskFromBits: return addPlain(Action::MaskFromBits, instruction, type);
      case Op::Load:
        return add({.action = Action::Load, .bytes = exactBytes(type)}, slotOf(&instruction), {slot(0)}, offset());
      case Op::Store:
        return add({.action = Action::Store, .bytes = exactBytes(typeOf(1))}, 0, {slot(0), slot(1)}, offset());
      case Op::LoadMasked: return addPlain(Action::LoadMasked, instruction, type);
      case Op::StoreMasked: return addPlain(Action::StoreMasked, instruction, typeOf(1));
      case Op::Gather:
        return addPlain(instruction.operands[2]->constantBits() == 1 && type.lanes == kLanes ? Action::Gather
                                                                                             : Action::GatherMasked,
                        instruction, type);
      case Op::Scatter: return addPlain(Action::Scatter, instruction, typeOf(2), slot(3));
      case Op::AtomicLoad: return addPlain(Action::AtomicLoad, instruction, type);
      case Op::AtomicUpdate: return addPlain(Action::AtomicUpdate, instruction, type, instruction.immediate);
      case Op::AtomicCompareExchange: return addPlain(Action::CompareExchange, instruction, type);
      case Op::Fence:
        return static_cast<ir::FenceScope>(instruction.immediate) == ir::FenceScope::System
                   ? add({Action::Fence}, 0, {})
                   : void();
      case Op::CallHost: return addHostCall(instruction);
      case Op::Call: return addCall(instruction);
      case Op::Read: return copyValue(slotOf(&instruction), frame_->of(*instruction.variable), type);
      case Op::Write: return copyValue(frame_->of(*instruction.variable), slot(1), typeOf(1));
      default: return addLaneWise(Action::LaneWise, instruction);
    }
  }

  const ir::Program& program_;
  ConstantPool constants_;
  std::vector<std::optional<Frame>> frames_;
  std::vector<uint64_t> frameStarts_;
  const Frame* frame_ = nullptr;
  uint64_t frameEnd_ = 0;
  std::vector<Step> steps_;
  uint16_t runLength_ = 0;
  std::vector<uint32_t> calls_;
  std::map<std::vector<uint32_t>, Slot> laneLists_;
};

}  // namespace

Bytecode assemble(const ir::Program& program) { return Assembler(program).run(); }

}  // namespace weir::jit::interpreter
