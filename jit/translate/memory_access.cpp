#include "jit/ir/memory.hpp"
#include "jit/translate/access.hpp"
#include "jit/translate/guards.hpp"
#include "jit/translate/instructions.hpp"

// Loads and stores in buffers, push constants and workgroup memory.
namespace weir::jit {
namespace {

using spirv::DataType;
using spirv::Kind;

constexpr uint32_t kWordBytes = 4;
constexpr uint32_t kRowBytes = 4 * kWordBytes;

/// One scalar in memory.
struct Field {
  const DataType* type;
  uint32_t offset;

  Scalar scalar() const {
    if (type->kind == Kind::Pointer) return Scalar::I64;
    return type->kind == Kind::Bool ? Scalar::I32 : type->scalar();
  }
  uint32_t bytes() const { return type->packedSize; }
  uint32_t end() const { return offset + bytes(); }
};

bool hasOwnLayout(const Pointer& pointer) { return pointer.storage != spv::StorageClassWorkgroup; }

void collectFields(const Pointer& pointer, uint32_t offset, std::vector<Field>& fields) {
  const DataType& type = *pointer.pointee;
  if (type.components == 0) return;
  if (type.kind == Kind::Struct) {
    for (uint32_t index = 0; index < type.members.size(); ++index) {
      Pointer member = pointer;
      const uint32_t memberOffset = enterMember(member, index);
      collectFields(member, offset + memberOffset, fields);
    }
  } else if (type.hasElements()) {
    Pointer element = pointer;
    enterElement(element);
    for (uint32_t index = 0; index < type.length; ++index)
      collectFields(element, offset + index * elementStride(pointer), fields);
  } else {
    fields.push_back({&type, offset});
  }
}

/// Picks the cheapest way to move each field: scalars where the address is uniform, one vector where lanes are
/// consecutive, transposed rows for runs of words, and gathers for the rest.
class MemoryAccess {
 public:
  MemoryAccess(Translator& translator, const Pointer& pointer, Value lanes)
      : translator_(translator), pointer_(pointer), lanes_(lanes) {
    const auto storage = pointer.storage;
    if (storage == spv::StorageClassFunction || storage == spv::StorageClassPrivate ||
        pointer.pointee->scalars().empty()) {
      compileError("the pointer does not lead to anything that can be accessed");
    }
    collectFields(pointer, 0, fields_);
  }

  std::span<const Field> fields() const { return fields_; }

  Components load() {
    Components values;
    for (size_t next = 0; next < fields_.size(); next = values.size()) {
      const Field& field = fields_[next];
      const auto run = runFrom(next);
      if (isUniform()) {
        const Value address = select(inBounds(run), addressOf(pointer_) + field.offset, zeroData());
        for (const Field& part : run) {
          values.push_back((pointer_.info.readOnly ? loadInvariant : jit::load)(
              part.scalar(), address + (part.offset - field.offset)));
        }
      } else if (const auto first = consecutiveFrom(field)) {
        values.push_back(loadMasked(field.scalar(), *first, lanes_ & inBounds(run)));
      } else if (run.size() > 1) {
        const auto [addresses, offset] = rowAddresses(run, zeroData());
        const Words words = loadTransposed(addresses, offset, run.size());
        for (size_t index = 0; index < run.size(); ++index)
          values.push_back(bitcast(words[index], run[index].scalar()));
      } else {
        const auto [base, offsets] = scatteredAddresses(field);
        values.push_back(gather(field.scalar(), base, offsets, lanes_ & inBounds(run)));
      }
    }
    return values;
  }

  void store(const Components& values) {
    for (size_t next = 0; next < fields_.size();) {
      const Field& field = fields_[next];
      const auto run = runFrom(next);
      if (isUniform()) {
        const Value lastLane = 31 - countLeadingZeros(maskBits(lanes_));
        ifThen(any(lanes_) & inBounds(run), [&] {
          for (size_t index = 0; index < run.size(); ++index) {
            jit::store(addressOf(pointer_) + run[index].offset, lane(values[next + index], lastLane));
          }
        });
      } else if (const auto first = consecutiveFrom(field)) {
        storeMasked(*first, values[next], lanes_ & inBounds(run));
      } else if (run.size() > 1) {
        Words words;
        for (size_t index = 0; index < run.size(); ++index) words[index] = bitcast(values[next + index], Scalar::I32);
        if (!sink_.exists()) sink_ = stackSpace(kWindowBytes);
        const auto [addresses, offset] = rowAddresses(run, sink_);
        storeTransposed(addresses, offset, words, run.size());
      } else {
        const auto [base, offsets] = scatteredAddresses(field);
        scatter(base, offsets, values[next], lanes_ & inBounds(run));
      }
      next += run.size();
    }
  }

 private:
  /// What zeroData() holds.
  static constexpr uint32_t kWindowBytes = 64;

  bool isUniform() const { return pointer_.address.isUniform() && pointer_.offset.isUniform(); }

  Value inBounds(std::span<const Field> run) const {
    return isInBounds(translator_, pointer_, run.front().offset, run.back().end());
  }

  /// Up to four consecutive words, which share a bounds check; or else one field.
  std::span<const Field> runFrom(size_t first) const {
    const bool checksEach =
        translator_.shader().robustness() == Robustness::Precise && isBoundsChecked(translator_, pointer_);
    size_t end = first + 1;
    while (!checksEach && end < fields_.size() && end - first < 4 && fields_[first].bytes() == kWordBytes &&
           fields_[end].bytes() == kWordBytes && fields_[end].offset == fields_[end - 1].end()) {
      ++end;
    }
    return std::span(fields_).subspan(first, end - first);
  }

  /// The first lane's address, if each lane's field follows the one before.
  std::optional<Value> consecutiveFrom(const Field& field) const {
    const auto form = translator_.affine().formOf(pointer_.offset);
    if (!form || form->stride != field.bytes() || fields_.size() > 1 || !pointer_.address.isUniform())
      return std::nullopt;
    return pointer_.address + convert(form->first, Scalar::I64) + field.offset;
  }

  std::pair<Value, Value> scatteredAddresses(const Field& field) const {
    if (pointer_.address.isUniform()) return {pointer_.address + field.offset, pointer_.offset};
    return {uint64_t{field.offset}, addressOf(pointer_)};
  }

  /// Lanes that must not touch the memory are pointed at `elsewhere`, so the access needs no mask.
  std::pair<LaneAddresses, uint32_t> rowAddresses(std::span<const Field> run, Value elsewhere) {
    const uint32_t offset = run.front().offset;
    const bool reusable = window_ && !isBoundsChecked(translator_, pointer_) && offset >= window_->second &&
                          offset + kRowBytes <= window_->second + kWindowBytes;
    if (!reusable) {
      const Value addresses = select(lanes_ & inBounds(run), addressOf(pointer_) + offset, elsewhere);
      window_ = {laneAddresses(uint64_t{0}, addresses), offset};
    }
    return {window_->first, offset - window_->second};
  }

  Translator& translator_;
  const Pointer& pointer_;
  Value lanes_;
  std::vector<Field> fields_;
  std::optional<std::pair<LaneAddresses, uint32_t>> window_;
  Value sink_;
};

}  // namespace

uint32_t elementStride(const Pointer& pointer) {
  const DataType& type = *pointer.pointee;
  if (!type.hasElements()) compileError("a type has no elements");
  const uint32_t packed = type.element->packedSize;
  if (!hasOwnLayout(pointer)) return packed;
  if (type.isArray()) return type.decorations.arrayStride.value_or(packed);
  const PointerInfo& info = pointer.info;
  if (info.matrixStride == 0) return packed;
  if (type.kind == Kind::Matrix) return info.rowMajor ? type.leaf().packedSize : info.matrixStride;
  return info.rowMajor ? info.matrixStride : packed;
}

uint32_t enterMember(Pointer& pointer, uint32_t index) {
  if (index >= pointer.pointee->members.size()) compileError("a member does not exist");
  const spirv::Member& member = pointer.pointee->members[index];
  const DataType* innermost = member.type;
  while (innermost->isArray()) innermost = innermost->element;
  pointer.pointee = member.type;
  pointer.info.rowMajor = member.decorations.rowMajor;
  pointer.info.matrixStride = innermost->kind == Kind::Matrix ? member.decorations.matrixStride.value_or(0) : 0;
  return hasOwnLayout(pointer) ? member.decorations.offset.value_or(member.packedOffset) : member.packedOffset;
}

void enterElement(Pointer& pointer) { pointer.pointee = pointer.pointee->element; }

bool isBoundsChecked(const Translator& translator, const Pointer& pointer) {
  if (pointer.storage == spv::StorageClassPhysicalStorageBuffer) return false;
  // A GPU contains a stray index into workgroup memory, so programs that work there have them.
  if (pointer.storage == spv::StorageClassWorkgroup) return true;
  return pointer.info.alwaysChecked || translator.shader().robustness() != Robustness::None;
}

Value isInBounds(Translator& translator, const Pointer& pointer, uint32_t begin, uint32_t end) {
  if (!isBoundsChecked(translator, pointer)) return boolean(true);
  const Value fits = unsignedLess(pointer.offset, unsignedMax(pointer.limit, end - 1) - (end - 1));
  reportBadAccess(translator, ~fits, BadAccess::Byte, pointer.info.resource,
                  convertUnsigned(pointer.offset + begin, Scalar::I64));
  return fits;
}

Components loadFromMemory(Translator& translator, const Pointer& pointer) {
  if (pointer.pointee->components == 0) return {};
  MemoryAccess access(translator, pointer, translator.activeLanes());
  const Components stored = access.load();
  Components values;
  for (size_t index = 0; index < stored.size(); ++index) {
    const Kind kind = access.fields()[index].type->kind;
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
  MemoryAccess access(translator, pointer, translator.writingLanes());
  Components stored;
  size_t next = 0;
  for (const Field& field : access.fields()) {
    const Value value = values[next];
    if (field.type->kind == Kind::Pointer) {
      stored.push_back(offsetAddress(value, values[next + 1]));
    } else {
      stored.push_back(field.type->kind == Kind::Bool ? convertUnsigned(value, Scalar::I32) : value);
    }
    next += field.type->components;
  }
  access.store(stored);
}

}  // namespace weir::jit
