#include "jit/cache/disk_cache.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <memory>

#include "base/bits.hpp"
#include "base/build_id.hpp"

namespace weir::jit {
namespace {

// Entries are spread over subfolders with a share of the budget each, so that a store only has to look through one.
constexpr uint64_t kBudgetBytes = uint64_t{512} << 20;
constexpr uint64_t kSubfolders = 256;
constexpr uint64_t kSubfolderBytes = kBudgetBytes / kSubfolders;
constexpr size_t kSubfolderNameLength = 2;
constexpr size_t kFileNameLength = 30;
constexpr uint64_t kBlockBytes = 4096;

/// An entry is the code, and then a checksum of the build, the CPU level, the key and the code.
struct EntryName {
  explicit EntryName(const Hash& key)
      : identity(codeIdentity().with(key)),
        subfolder(identity.hex().substr(0, kSubfolderNameLength)),
        file(identity.hex().substr(kSubfolderNameLength)) {}

  Hash identity;
  std::string subfolder;
  std::string file;
};

FileDescriptor openIfOurs(int parent, const std::string& name, int flags, struct stat& status) {
  FileDescriptor file(openat(parent, name.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | flags));
  const bool isOurs = file && fstat(file.get(), &status) == 0 && status.st_uid == geteuid() &&
                      (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
  return isOurs ? std::move(file) : FileDescriptor();
}

FileDescriptor openFolderIfOurs(int parent, const std::string& name, int flags = O_NOFOLLOW) {
  struct stat status{};
  return openIfOurs(parent, name, O_DIRECTORY | flags, status);
}

/// Removes the oldest entries until the rest fit. Files that Weir did not name are left alone.
void trim(const FileDescriptor& subfolder) {
  struct Entry {
    std::pair<time_t, long> written;
    uint64_t bytes;
    std::string name;
  };
  const auto closer = [](DIR* listing) { closedir(listing); };
  const std::unique_ptr<DIR, decltype(closer)> listing(fdopendir(openat(subfolder.get(), ".", O_RDONLY | O_CLOEXEC)));
  if (!listing) return;
  std::vector<Entry> entries;
  while (const dirent* item = readdir(listing.get())) {
    struct stat status{};
    if (std::strspn(item->d_name, "0123456789abcdef") != kFileNameLength) continue;
    if (fstatat(subfolder.get(), item->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0) continue;
    entries.push_back({{status.st_mtim.tv_sec, status.st_mtim.tv_nsec},
                       alignUp<uint64_t>(status.st_size, kBlockBytes),
                       item->d_name});
  }
  std::ranges::sort(entries, std::ranges::greater(), &Entry::written);
  uint64_t total = 0;
  for (const Entry& entry : entries) {
    total += entry.bytes;
    if (total > kSubfolderBytes) unlinkat(subfolder.get(), entry.name.c_str(), 0);
  }
}

}  // namespace

DiskCache::DiskCache(const std::string& folder) {
  if (folder.empty()) return;
  createFolders(folder);
  folder_ = openFolderIfOurs(AT_FDCWD, folder, 0);
}

std::optional<ObjectCode> DiskCache::load(const Hash& key) const {
  if (!folder_) return std::nullopt;
  const EntryName name(key);
  struct stat status{};
  const FileDescriptor file = openIfOurs(folder_.get(), name.subfolder + "/" + name.file, O_NOFOLLOW, status);
  const auto size = static_cast<size_t>(status.st_size);
  if (!file || size <= sizeof(Hash) || size > kSubfolderBytes) return std::nullopt;
  ObjectCode code(size);
  if (read(file.get(), code.data(), size) != status.st_size) return std::nullopt;
  const auto checksum = readUnaligned<Hash>(&code[size - sizeof(Hash)]);
  code.resize(size - sizeof(Hash));
  if (checksum != name.identity.withBytes(code)) return std::nullopt;
  return code;
}

void DiskCache::store(const Hash& key, const ObjectCode& code) const {
  if (!folder_) return;
  const EntryName name(key);
  mkdirat(folder_.get(), name.subfolder.c_str(), S_IRWXU);
  const FileDescriptor subfolder = openFolderIfOurs(folder_.get(), name.subfolder);
  if (!subfolder) return;

  // Readers see the whole entry or none, since it gets its name last.
  const std::string draft = name.file + "." + std::to_string(gettid());
  const FileDescriptor file(
      openat(subfolder.get(), draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR));
  if (!file) return;
  const Hash checksum = name.identity.withBytes(code);
  const bool written = write(file.get(), code.data(), code.size()) == std::ssize(code) &&
                       write(file.get(), &checksum, sizeof checksum) == sizeof checksum;
  if (!written || renameat(subfolder.get(), draft.c_str(), subfolder.get(), name.file.c_str()) != 0)
    unlinkat(subfolder.get(), draft.c_str(), 0);
  trim(subfolder);
}

}  // namespace weir::jit
