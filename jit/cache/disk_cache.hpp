#pragma once

#include <optional>
#include <string>

#include "base/files.hpp"
#include "base/hash.hpp"
#include "jit/compiler.hpp"

namespace weir::jit {

/// Object code that outlives the process, a file for each routine. Several processes may share the folder.
/// Nothing that goes wrong here is an error: it is a miss, or a store that did not happen.
class DiskCache {
 public:
  /// The cache is off if `folder` is empty, cannot be opened, or is not trusted. One that WEIR_CACHE_DIR names is
  /// trusted unless everyone can write to it, and any other only if no other user can.
  explicit DiskCache(const std::string& folder);

  std::optional<ObjectCode> load(const Hash& key) const;
  void store(const Hash& key, const ObjectCode& code) const;

 private:
  std::string path_;
  FileDescriptor folder_;
};

}  // namespace weir::jit
