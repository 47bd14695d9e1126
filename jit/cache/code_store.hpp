#pragma once

#include <map>
#include <mutex>
#include <optional>

#include "base/hash.hpp"
#include "jit/compiler.hpp"

namespace weir::jit {

/// The object code behind a VkPipelineCache. Any thread may call it.
class CodeStore {
 public:
  /// Keeps the entries of serialize()'s data that are whole and come from this build on this kind of CPU.
  void deserialize(std::span<const std::byte> data);
  /// As many whole entries as fit into `capacity`. Returns false if that is not all.
  bool serialize(std::vector<std::byte>& data, size_t capacity) const;
  void merge(const CodeStore& other);

  std::optional<ObjectCode> load(const Hash& key) const;
  void add(const Hash& key, std::span<const std::byte> code);

 private:
  using Key = std::pair<uint64_t, uint64_t>;

  mutable std::mutex mutex_;
  std::map<Key, ObjectCode> entries_;
};

}  // namespace weir::jit
