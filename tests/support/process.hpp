#pragma once

#include <malloc.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace weir::test {

inline size_t threadCount() { return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {}); }

inline size_t heapBytes() {
  const struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

inline size_t mappedKilobytes() {
  size_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  return pages * getpagesize() / 1024;
}

inline size_t residentKilobytes() {
  size_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * getpagesize() / 1024;
}

}  // namespace weir::test
