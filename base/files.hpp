#pragma once

#include <string>
#include <utility>

namespace weir {

/// Creates a folder and any missing parents, for their owner alone. Failure shows when the folder is used.
void createFolders(const std::string& path);

class FileDescriptor {
 public:
  /// Takes what open() returned.
  explicit FileDescriptor(int number = -1) : number_(number) {}
  FileDescriptor(FileDescriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  FileDescriptor& operator=(FileDescriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~FileDescriptor();

  explicit operator bool() const { return number_ >= 0; }
  int get() const { return number_; }
  /// Leaves closing it to the caller.
  int release() { return std::exchange(number_, -1); }

 private:
  int number_;
};

}  // namespace weir
