#include "jit/cache/disk_cache.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <system_error>

#include "base/bits.hpp"
#include "base/build_id.hpp"
#include "base/log.hpp"
#include "base/settings.hpp"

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

/// Every device has a cache, and they all meet the same trouble.
void warnOnce(std::string_view what, const std::string& folder, std::string_view reason) {
  static std::atomic<bool> hasWarned = false;
  if (!hasWarned.exchange(true)) logLine(std::string(what) + " the cache in " + folder + ": " + std::string(reason));
}

std::string lastSystemError() { return std::generic_category().message(errno); }

/// Null if the file or folder is trusted. Entries are machine code, so whoever can write them can run code here.
const char* reasonToDistrust(const struct stat& status) {
  if ((status.st_mode & S_IWOTH) != 0) return "everyone can write to it";
  if (settings().isCacheFolderChosen) return nullptr;
  if (status.st_uid != geteuid()) return "another user owns it; name it in WEIR_CACHE_DIR to trust it";
  return (status.st_mode & S_IWGRP) != 0 ? "its group can write to it; name it in WEIR_CACHE_DIR to trust it" : nullptr;
}

FileDescriptor openIfTrusted(const FileDescriptor& parent, const std::string& name, int flags, struct stat& status) {
  FileDescriptor file(openat(parent.get(), name.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW | flags));
  if (!file || fstat(file.get(), &status) != 0) return FileDescriptor();
  if (reasonToDistrust(status) == nullptr) return file;
  errno = EPERM;
  return FileDescriptor();
}

FileDescriptor openSubfolder(const FileDescriptor& folder, const EntryName& name) {
  struct stat status{};
  return openIfTrusted(folder, name.subfolder, O_DIRECTORY, status);
}

/// Lets those who share a chosen folder use what is made in it, with no more than the permissions in `most`.
void shareLike(const FileDescriptor& folder, const FileDescriptor& made, mode_t most) {
  struct stat status{};
  if (!settings().isCacheFolderChosen || fstat(folder.get(), &status) != 0) return;
  const bool hasSameGroup = fchown(made.get(), -1, status.st_gid) == 0;
  fchmod(made.get(), most & (S_IRWXU | (status.st_mode & (hasSameGroup ? S_IRWXG | S_IRWXO : S_IRWXO))));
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

DiskCache::DiskCache(const std::string& folder) : path_(folder) {
  if (folder.empty()) return;
  createFolders(folder);
  FileDescriptor opened(open(folder.c_str(), O_RDONLY | O_CLOEXEC | O_DIRECTORY));
  struct stat status{};
  if (!opened || fstat(opened.get(), &status) != 0) {
    warnOnce("not using", folder, lastSystemError());
  } else if (const char* reason = reasonToDistrust(status)) {
    warnOnce("not using", folder, reason);
  } else {
    folder_ = std::move(opened);
  }
}

std::optional<ObjectCode> DiskCache::load(const Hash& key) const {
  if (!folder_) return std::nullopt;
  const EntryName name(key);
  const FileDescriptor subfolder = openSubfolder(folder_, name);
  if (!subfolder) return std::nullopt;
  struct stat status{};
  const FileDescriptor file = openIfTrusted(subfolder, name.file, 0, status);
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
  const auto giveUp = [this] { warnOnce("cannot add to", path_, lastSystemError()); };
  const bool isNew = mkdirat(folder_.get(), name.subfolder.c_str(), S_IRWXU) == 0;
  if (!isNew && errno != EEXIST) return giveUp();
  const FileDescriptor subfolder = openSubfolder(folder_, name);
  if (!subfolder) return giveUp();
  if (isNew) shareLike(folder_, subfolder, S_IRWXU | S_IRWXG | S_IROTH | S_IXOTH);

  // Readers see the whole entry or none, since it gets its name last.
  const std::string draft = name.file + "." + std::to_string(gettid());
  const FileDescriptor file(
      openat(subfolder.get(), draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR));
  // A thread with the same id, in another container, may be storing the same entry.
  if (!file && errno == EEXIST) return;
  if (!file) return giveUp();
  shareLike(folder_, file, S_IRUSR | S_IWUSR | S_IRGRP | S_IROTH);
  const Hash checksum = name.identity.withBytes(code);
  const bool written = write(file.get(), code.data(), code.size()) == std::ssize(code) &&
                       write(file.get(), &checksum, sizeof checksum) == sizeof checksum;
  if (!written || renameat(subfolder.get(), draft.c_str(), subfolder.get(), name.file.c_str()) != 0)
    unlinkat(subfolder.get(), draft.c_str(), 0);
  trim(subfolder);
}

}  // namespace weir::jit
