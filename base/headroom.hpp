#pragma once

#include <cstddef>

namespace weir {

/// A claim on memory that is not allocated yet, for libraries that cannot recover when an allocation fails.
/// It shows that the system would grant all threads' claims together, but cannot keep the host from taking the memory.
class Headroom {
 public:
  /// Throws Error if the memory is not there.
  explicit Headroom(size_t bytes);
  ~Headroom();
  Headroom(const Headroom&) = delete;
  Headroom& operator=(const Headroom&) = delete;

 private:
  size_t bytes_;
};

}  // namespace weir
