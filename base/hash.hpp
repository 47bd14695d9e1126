#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <type_traits>

namespace weir {

/// 128 bits: wide enough to stand for the data that it was made from.
struct Hash {
  uint64_t low = 0;
  uint64_t high = 0;

  bool operator==(const Hash&) const = default;
  std::string hex() const;

  /// This hash, continued over more data.
  Hash withBytes(std::span<const std::byte> bytes) const;

  template <typename T>
    requires std::has_unique_object_representations_v<T>
  Hash with(const T& value) const {
    return withBytes(std::as_bytes(std::span(&value, 1)));
  }

  template <typename Range>
    requires std::has_unique_object_representations_v<typename Range::value_type>
  Hash withAll(const Range& values) const {
    return withBytes(std::as_bytes(std::span(values)));
  }

  struct Bucket {
    size_t operator()(const Hash& hash) const { return hash.low; }
  };
};

}  // namespace weir
