#include "base/trace.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <mutex>
#include <utility>

#include "base/log.hpp"
#include "base/settings.hpp"
#include "base/text.hpp"

namespace weir::trace {

bool detail::enabled = false;

namespace {

constexpr std::string_view kEnding = "\n]\n";
/// Above any thread's id.
constexpr int kSubmitTrackOffset = 1 << 24;

/// Its own lock keeps events whole.
std::FILE* traceFile = nullptr;

void writeString(std::string_view text) {
  const auto keep = [](std::string_view character) {
    if (character == "\"" || character == "\\") std::fputc('\\', traceFile);
    std::fwrite(character.data(), 1, character.size(), traceFile);
  };
  std::fputc('"', traceFile);
  splitPrintable(text, keep, [](unsigned byte) { std::fprintf(traceFile, "\\u%04x", byte); });
  std::fputc('"', traceFile);
}

void writeEvent(char phase, Track track, std::string_view name, const char* key, std::string_view value) {
  const std::chrono::duration<double, std::nano> now = std::chrono::steady_clock::now().time_since_epoch();
  const auto nanoseconds = static_cast<long long>(now.count());
  flockfile(traceFile);
  // Whole numbers, since the host's locale may write a comma for the point.
  std::fprintf(traceFile,
               ",\n"
               R"({"ph":"%c","pid":%d,"tid":%d,"ts":%lld.%03lld,"name":)",
               phase, getpid(), gettid() + (track == Track::Submits ? kSubmitTrackOffset : 0), nanoseconds / 1000,
               nanoseconds % 1000);
  writeString(name);
  if (!value.empty()) {
    std::fprintf(traceFile, R"(,"args":{"%s":)", key);
    writeString(value);
    std::fputc('}', traceFile);
  }
  std::fputc('}', traceFile);
  funlockfile(traceFile);
}

void open() {
  const std::string& path = settings().traceFile;
  if (path.empty()) return;
  traceFile = std::fopen(path.c_str(), "we");
  if (traceFile == nullptr) return logLine("cannot write the trace to " + path);
  std::fprintf(traceFile, R"([{"ph":"M","pid":%d,"name":"process_name","args":{"name":"Weir"}})", getpid());
  detail::enabled = true;
}

}  // namespace

void start() {
  static std::once_flag once;
  std::call_once(once, open);
}

void nameThread(std::string_view name) noexcept {
  thread_local bool isNamed = false;
  if (!isEnabled() || std::exchange(isNamed, true)) return;
  writeEvent('M', Track::Work, "thread_name", "name", name);
  std::array<char, 64> submits{};
  std::snprintf(submits.data(), submits.size(), "%.*s: submits", static_cast<int>(name.size()), name.data());
  writeEvent('M', Track::Submits, "thread_name", "name", submits.data());
}

void begin(std::string_view name, std::string_view details, Track track) noexcept {
  if (isEnabled()) writeEvent('B', track, name, "details", details);
}

void end(Track track) noexcept {
  if (isEnabled()) writeEvent('E', track, {}, nullptr, {});
}

void flush() noexcept {
  if (!isEnabled()) return;
  flockfile(traceFile);
  std::fwrite(kEnding.data(), 1, kEnding.size(), traceFile);
  std::fflush(traceFile);
  std::fseek(traceFile, -std::ssize(kEnding), SEEK_CUR);
  funlockfile(traceFile);
}

}  // namespace weir::trace
