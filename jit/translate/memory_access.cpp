#include <algorithm>

#include "jit/analysis/range.hpp"
#include "jit/emit/control.hpp"
#include "jit/emit/memory.hpp"
#include "jit/ir/target.hpp"
#include "jit/translate/access.hpp"
#include "jit/translate/guards.hpp"
#include "jit/translate/instructions.hpp"

// Loads and stores in buffers, push constants and workgroup memory.
namespace weir::jit {
namespace {

using spirv::Kind;

constexpr uint32_t kWordBytes = 4;
constexpr uint32_t kRowBytes = 4 * kWordBytes;

/// Picks the cheapest way to move each field: scalars where the address is uniform, one vector where lanes are
/// consecutive, transposed rows for runs of words, and gathers for the rest.
class MemoryAccess {
 public:
  MemoryAccess(const Shader& shader, const Lanes& lanes, const Pointer& pointer, Value mask)
      : shader_(shader), lanes_(lanes), pointer_(pointerIn(lanes, pointer)), mask_(mask), fields_(fieldsOf(pointer)) {}

  Components load() {
    Components values;
    while (values.size() < fields_.size())
      std::ranges::copy(loadRun(runFrom(values.size())), std::back_inserter(values));
    return values;
  }

  void store(const Components& values) {
    for (size_t next = 0; next < fields_.size();) {
      const auto run = runFrom(next);
      storeRun(run, std::span(values).subspan(next, run.size()));
      next += run.size();
    }
  }

 private:
  using Run = std::span<const Field>;

  Components loadRun(Run run) {
    const Field& field = run[0];
    const Value fits = inBounds(run);
    Components values;
    if (isUniform()) {
      const Value address = select(fits, addressOf(pointer_) + field.offset, zeroData());
      for (const Field& part : run) {
        const Value place = address + (part.offset - field.offset);
        values.push_back(pointer_.info.readOnly ? loadInvariant(part.scalar(), place)
                                                : jit::load(part.scalar(), place));
      }
      return values;
    }
    if (const auto first = consecutiveFrom(field))
      return {loadMasked(field.scalar(), *first, (isWorkgroupVariable() ? broadcast(fits) : mask_ & fits))};

    // Lanes that share an address share a load, which takes all of them to be active, or to do no harm.
    const bool sharesLoads = laneBits() != ir::Shape::kAllLaneBits && mask_.constantBits() == 1;
    if (field.bytes() != kWordBytes || (run.size() == 1 && !sharesLoads && !isWorkgroupVariable())) {
      const auto [base, offsets] = scatteredAddresses(field);
      return {gather(field.scalar(), base, offsets, mask_ & fits)};
    }
    if (isWorkgroupVariable() && run.back().end() <= *pointer_.limit.constantBits()) {
      const LaneAddresses addresses = laneAddresses(pointer_.address, select(fits, pointer_.offset, 0), laneBits());
      const Words words = loadTransposed(addresses, field.offset, run.size());
      for (const Field& part : run) values.push_back(bitcast(select(fits, words[values.size()], 0), part.scalar()));
      return values;
    }
    const auto [addresses, offset] =
        rowAddresses(run, mask_ & fits, zeroData(), sharesLoads ? laneBits() : ir::Shape::kAllLaneBits);
    const Words words = loadTransposed(addresses, offset, run.size());
    for (const Field& part : run) values.push_back(bitcast(words[values.size()], part.scalar()));
    return values;
  }

  void storeRun(Run run, std::span<const Value> values) {
    const Field& field = run[0];
    const Value fits = inBounds(run);
    if (isUniform()) {
      const Value lastLane = 31 - countLeadingZeros(maskBits(mask_));
      return ifThen(any(mask_) & fits, [&] {
        for (size_t index = 0; index < run.size(); ++index)
          jit::store(addressOf(pointer_) + run[index].offset, lane(values[index], lastLane));
      });
    }
    if (const auto first = consecutiveFrom(field)) {
      // One thread runs a workgroup, so it may write back what it finds. Masked stores are slow on some CPUs.
      if (!isWorkgroupVariable() || fits.constantBits() != 1) return storeMasked(*first, values[0], mask_ & fits);
      return jit::store(*first, select(mask_, broadcast(values[0]), jit::load(varying(field.scalar()), *first)));
    }
    // Without the instruction, a scatter has a branch for each lane that may be masked.
    const bool hasCheapScatter =
        target().scatters || currentTier() == Tier::Quick || (mask_ & fits).constantBits() == 1;
    if (field.bytes() != kWordBytes || (run.size() == 1 && hasCheapScatter)) {
      const auto [base, offsets] = scatteredAddresses(field);
      return scatter(base, offsets, values[0], mask_ & fits);
    }
    Words words;
    for (size_t index = 0; index < run.size(); ++index) words[index] = bitcast(values[index], Scalar::I32);
    const auto [addresses, offset] =
        rowAddresses(run, mask_ & fits, lanes_.temporarySpace(kZeroDataBytes), ir::Shape::kAllLaneBits);
    storeTransposed(addresses, offset, words, run.size());
  }

  bool isUniform() const { return pointer_.address.isUniform() && pointer_.offset.isUniform(); }
  uint32_t laneBits() const {
    return lanes_.operand(0).shape.laneBits | lanes_.operand(1).shape.laneBits | lanes_.operand(2).shape.laneBits;
  }

  /// Lanes that are not active may read it too.
  bool isWorkgroupVariable() const {
    return pointer_.storage == spv::StorageClassWorkgroup && pointer_.address.isUniform() &&
           pointer_.limit.constantBits();
  }

  Value inBounds(Run run) const { return isInBounds(shader_, lanes_, pointer_, run.front().offset, run.back().end()); }

  /// Up to four consecutive words, which share a bounds check; or else one field.
  Run runFrom(size_t first) const {
    const bool checksEach = shader_.robustness() == Robustness::Precise && isBoundsChecked(shader_, pointer_);
    size_t end = first + 1;
    while (!checksEach && end < fields_.size() && end - first < 4 && fields_[first].bytes() == kWordBytes &&
           fields_[end].bytes() == kWordBytes && fields_[end].offset == fields_[end - 1].end()) {
      ++end;
    }
    return std::span(fields_).subspan(first, end - first);
  }

  /// The first lane's address, if each lane's field follows the one before.
  std::optional<Value> consecutiveFrom(const Field& field) const {
    const LaneValue& offset = lanes_.operand(1);
    if (offset.shape.stride != field.bytes() || fields_.size() > 1 || !pointer_.address.isUniform())
      return std::nullopt;
    return pointer_.address + convert(offset.first, Scalar::I64) + field.offset;
  }

  std::pair<Value, Value> scatteredAddresses(const Field& field) const {
    if (pointer_.address.isUniform()) return {pointer_.address + field.offset, pointer_.offset};
    return {uint64_t{field.offset}, addressOf(pointer_)};
  }

  /// Lanes that must not touch the memory are pointed at `elsewhere`, so the access needs no mask.
  std::pair<LaneAddresses, uint32_t> rowAddresses(Run run, Value mask, Value elsewhere, uint32_t laneBits) {
    const uint32_t offset = run.front().offset;
    if (mask.constantBits() == 1 && pointer_.address.isUniform()) {
      if (!plainAddresses_) plainAddresses_ = laneAddresses(pointer_.address, pointer_.offset, laneBits);
      return {*plainAddresses_, offset};
    }
    const bool reusable = window_ && !isBoundsChecked(shader_, pointer_) && offset >= window_->second &&
                          offset + kRowBytes <= window_->second + kZeroDataBytes;
    if (!reusable)
      window_ = {laneAddresses(uint64_t{0}, select(mask, addressOf(pointer_) + offset, elsewhere), laneBits), offset};
    return {window_->first, offset - window_->second};
  }

  const Shader& shader_;
  const Lanes& lanes_;
  Pointer pointer_;
  Value mask_;
  std::vector<Field> fields_;
  std::optional<LaneAddresses> plainAddresses_;
  std::optional<std::pair<LaneAddresses, uint32_t>> window_;
};

/// Keeps the accesses on either side of it from being moved, merged or dropped.
void separateAccesses(Translator& translator) {
  translator.acrossLanes("volatile", {}, [](const Lanes&) { fence(FenceScope::Thread); });
}

}  // namespace

bool isBoundsChecked(const Shader& shader, const Pointer& pointer) {
  if (pointer.storage == spv::StorageClassPhysicalStorageBuffer) return false;
  // A GPU contains a stray index into workgroup memory, so programs that work there have them.
  if (pointer.storage == spv::StorageClassWorkgroup) return true;
  return pointer.info.alwaysChecked || shader.robustness() != Robustness::None;
}

Pointer pointerIn(const Lanes& lanes, Pointer pointer) {
  pointer.address = lanes[0];
  pointer.offset = lanes[1];
  pointer.limit = lanes[2];
  return pointer;
}

Value isInBounds(const Shader& shader, const Lanes& lanes, const Pointer& pointer, uint32_t begin, uint32_t end) {
  if (!isBoundsChecked(shader, pointer)) return boolean(true);
  const std::optional<uint64_t> limit = pointer.limit.constantBits();
  if (limit && uint64_t{ir::upperBound(builder().program(), *pointer.offset.get())} + end <= *limit)
    return boolean(true);
  const Value fits = unsignedLess(pointer.offset, unsignedMax(pointer.limit, end - 1) - (end - 1));
  reportBadAccess(~fits & lanes.writing(), BadAccess::Byte, pointer.info.resource,
                  convertUnsigned(pointer.offset + begin, Scalar::I64));
  return fits;
}

Components loadFromMemory(Translator& translator, const Pointer& pointer) {
  if (pointer.pointee->components == 0) return {};
  const std::vector<Field> fields = fieldsOf(pointer);
  std::vector<Scalar> scalars;
  Hash key = Hash().with(pointer.storage).with(pointer.info.alwaysChecked).with(pointer.info.readOnly);
  for (const Field& field : fields) key = key.with(scalars.emplace_back(field.scalar())).with(field.offset);
  if (pointer.info.isVolatile) separateAccesses(translator);
  const Components stored = translator.acrossLanes(
      {"load", pointer.info.readOnly ? ir::Effect::None : ir::Effect::Reads, ir::Variance::LikeOperands, key},
      pointer.components(), scalars, [&shader = translator.shader(), pointer](const Lanes& lanes) {
        return MemoryAccess(shader, lanes, pointer, lanes.active()).load();
      });

  Components values;
  for (size_t index = 0; index < stored.size(); ++index) {
    const Kind kind = fields[index].type->kind;
    if (kind == Kind::Pointer) {
      values = joined(std::move(values), physicalPointer(stored[index]));
    } else {
      values.push_back(kind == Kind::Bool ? stored[index] != 0 : stored[index]);
    }
  }
  return values;
}

void storeToMemory(Translator& translator, const Pointer& pointer, const Components& values) {
  if (pointer.pointee->components == 0) return;
  Components operands = pointer.components();
  size_t next = 0;
  for (const Field& field : fieldsOf(pointer)) {
    const Value value = values[next];
    if (field.type->kind == Kind::Pointer) {
      operands.push_back(offsetAddress(value, values[next + 1]));
    } else {
      operands.push_back(field.type->kind == Kind::Bool ? convertUnsigned(value, Scalar::I32) : value);
    }
    next += field.type->components;
  }
  translator.acrossLanes("store", operands, [&shader = translator.shader(), pointer](const Lanes& lanes) {
    MemoryAccess(shader, lanes, pointer, lanes.writing()).store(lanes.from(pointer.components().size()));
  });
  if (pointer.info.isVolatile) separateAccesses(translator);
}

}  // namespace weir::jit
