#include "jit/cache/code_store.hpp"

#include "base/bits.hpp"
#include "base/build_id.hpp"

namespace weir::jit {
namespace {

/// Followed by the code.
struct EntryHeader {
  Hash key;
  Hash checksum;
  uint64_t bytes;
};

Hash checksumOf(const Hash& key, std::span<const std::byte> code) { return codeIdentity().with(key).withBytes(code); }

}  // namespace

void CodeStore::deserialize(std::span<const std::byte> data) {
  const std::lock_guard lock(mutex_);
  while (data.size() > sizeof(EntryHeader)) {
    const auto header = readUnaligned<EntryHeader>(data.data());
    data = data.subspan(sizeof header);
    if (header.bytes == 0 || header.bytes > data.size()) return;
    const auto code = data.first(header.bytes);
    if (header.checksum == checksumOf(header.key, code))
      entries_.try_emplace({header.key.low, header.key.high}, code.begin(), code.end());
    data = data.subspan(header.bytes);
  }
}

bool CodeStore::serialize(std::vector<std::byte>& data, size_t capacity) const {
  const std::lock_guard lock(mutex_);
  for (const auto& [key, code] : entries_) {
    const size_t start = data.size();
    if (start + sizeof(EntryHeader) + code.size() > capacity) return false;
    const Hash hash{key.first, key.second};
    data.resize(start + sizeof(EntryHeader));
    writeUnaligned(&data[start], EntryHeader{hash, checksumOf(hash, code), code.size()});
    data.insert(data.end(), code.begin(), code.end());
  }
  return true;
}

void CodeStore::merge(const CodeStore& other) {
  const std::scoped_lock lock(mutex_, other.mutex_);
  entries_.insert(other.entries_.begin(), other.entries_.end());
}

std::optional<ObjectCode> CodeStore::load(const Hash& key) const {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find({key.low, key.high});
  return found != entries_.end() ? std::optional(found->second) : std::nullopt;
}

void CodeStore::add(const Hash& key, std::span<const std::byte> code) {
  const std::lock_guard lock(mutex_);
  entries_.try_emplace({key.low, key.high}, code.begin(), code.end());
}

}  // namespace weir::jit
