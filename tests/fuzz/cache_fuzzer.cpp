// Stored data is either read back exactly or is a miss: pipeline cache data, disk cache entries and shader binaries.

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "base/bits.hpp"
#include "base/error.hpp"
#include "icd/pipelines/shader_binary.hpp"
#include "jit/cache/code_store.hpp"
#include "jit/cache/disk_cache.hpp"

namespace weir {
namespace {

using Bytes = std::vector<std::byte>;
constexpr std::array<Hash, 2> kKeys{{{1, 2}, {3, 4}}};

void require(bool condition) {
  if (!condition) __builtin_trap();
}

/// The input says how: it starts with a length, and then gives places with the bits to flip there.
Bytes damaged(Bytes stored, const Bytes& input) {
  constexpr size_t kMostFlips = 4;
  for (size_t flip = 0; flip < kMostFlips && 3 * flip + 5 <= input.size(); ++flip)
    stored[readUnaligned<uint16_t>(&input[3 * flip + 2]) % stored.size()] ^= input[3 * flip + 4];
  if (input.size() >= 2 && input[0] != std::byte{0})
    stored.resize(readUnaligned<uint16_t>(input.data()) % (2 * stored.size()));
  return stored;
}

void checkCodeStore(const Bytes& input) {
  jit::CodeStore original;
  for (const Hash& key : kKeys) original.add(key, input);
  Bytes stored;
  original.serialize(stored, SIZE_MAX);
  for (const Bytes& data : {stored, damaged(stored, input), input}) {
    jit::CodeStore store;
    store.deserialize(data);
    for (const Hash& key : kKeys) require(store.load(key) == input || (!store.load(key) && data != stored));
  }
}

struct TemporaryFolder {
  ~TemporaryFolder() { std::filesystem::remove_all(path); }
  std::filesystem::path path = std::filesystem::temp_directory_path() / ("weir-fuzz-" + std::to_string(getpid()));
};

void checkDiskCache(const Bytes& input) {
  static const TemporaryFolder folder;
  static const jit::DiskCache cache(folder.path);
  cache.store(kKeys[0], input);
  require(cache.load(kKeys[0]) == input);

  static const std::filesystem::path entry = *++std::filesystem::recursive_directory_iterator(folder.path);
  Bytes stored(std::filesystem::file_size(entry));
  std::ifstream(entry).read(reinterpret_cast<char*>(stored.data()), std::ssize(stored));
  for (const Bytes& data : {damaged(stored, input), input}) {
    std::ofstream(entry).write(reinterpret_cast<const char*>(data.data()), std::ssize(data));
    require(cache.load(kKeys[0]).has_value() == (data == stored));
  }
}

void checkShaderBinary(const Bytes& input) {
  const Bytes stored = icd::ShaderBinary{.entryPoint = "main", .constantData = input}.serialize();
  // With its checksum mended, damage reaches the fields behind that.
  Bytes mended = damaged(stored, input);
  if (mended.size() >= sizeof(Hash))
    writeUnaligned(mended.data(), Hash().withBytes(std::span(mended).subspan(sizeof(Hash))));
  for (const Bytes& data : {stored, mended, input}) {
    try {
      const Bytes again = icd::ShaderBinary::from({.stage = VK_SHADER_STAGE_VERTEX_BIT,
                                                   .codeType = VK_SHADER_CODE_TYPE_BINARY_EXT,
                                                   .codeSize = data.size(),
                                                   .pCode = data.data()})
                              .serialize();
      require(again.size() <= data.size() &&
              std::equal(again.begin() + sizeof(Hash), again.end(), data.begin() + sizeof(Hash)));
    } catch (const Error& error) {
      require(error.result() == VK_INCOMPATIBLE_SHADER_BINARY_EXT && data != stored);
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, size_t size) {
  const Bytes input(data, data + size);
  if (input.empty()) return 0;
  checkCodeStore(input);
  checkDiskCache(input);
  checkShaderBinary(input);
  return 0;
}

}  // namespace weir
