#include "base/settings.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <span>
#include <string_view>

#include "base/assert.hpp"
#include "base/log.hpp"

namespace weir {
namespace {

constexpr uint32_t kMaxThreads = 256;

struct Variable {
  std::string_view name;
  std::string_view validValues;
  bool (*apply)(Settings&, std::string_view value);
};

template <typename Number>
bool parseInRange(std::string_view text, Number lowest, Number highest, Number& result) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size() || !(number >= lowest && number <= highest)) {
    return false;
  }
  result = number;
  return true;
}

/// `names` are in the order of the enumeration.
template <typename Enum>
bool parseChoice(std::string_view text, std::initializer_list<std::string_view> names, Enum& result) {
  const auto* found = std::ranges::find(names, text);
  if (found == names.end()) return false;
  result = static_cast<Enum>(found - names.begin());
  return true;
}

template <std::string Settings::* Member>
bool setPath(Settings& result, std::string_view value) {
  result.*Member = value;
  return true;
}

bool disableFastPath(Settings& result, std::string_view name) {
  const auto* found = std::ranges::find(kFastPathNames, name);
  if (found == kFastPathNames.end()) return false;
  result.disabledFastPaths.set(static_cast<size_t>(found - kFastPathNames.begin()));
  return true;
}

bool setDebugViews(Settings& result, std::string_view list) {
  Settings changed = result;
  for (size_t start = 0; start <= list.size();) {
    const std::string_view view = list.substr(start, list.find(',', start) - start);
    if (view == "xfb") {
      changed.explainsCaptures = true;
    } else if (view == "perf") {
      changed.writesPerfMap = true;
    } else if (view == "assert") {
      changed.checksInvariants = true;
    } else if (!view.starts_with("no-") || !disableFastPath(changed, view.substr(3))) {
      return false;
    }
    start += view.size() + 1;
  }
  result = changed;
  return true;
}

bool setCacheFolder(Settings& result, std::string_view value) {
  result.isCacheFolderChosen = value != "off";
  result.cacheFolder = result.isCacheFolderChosen ? value : "";
  return true;
}

bool setConformanceVersion(Settings& result, std::string_view text) {
  auto version = result.conformanceVersion;
  if (std::ranges::count(text, '.') != std::ssize(version) - 1) return false;
  size_t start = 0;
  for (uint8_t& part : version) {
    const std::string_view digits = text.substr(start, text.find('.', start) - start);
    if (!parseInRange<uint8_t>(digits, 0, UINT8_MAX, part)) return false;
    start += digits.size() + 1;
  }
  result.conformanceVersion = version;
  return true;
}

constexpr std::array kVariables{
    Variable{
        "WEIR_THREADS", "1 to 256",
        [](Settings& result, std::string_view value) { return parseInRange(value, 1U, kMaxThreads, result.threads); }},
    Variable{"WEIR_CPU", "sse4, avx2, avx512",
             [](Settings& result, std::string_view value) {
               return parseChoice(value, {"sse4", "avx2", "avx512"}, result.cpu);
             }},
    Variable{"WEIR_TIER", "adaptive, quick, optimized",
             [](Settings& result, std::string_view value) {
               return parseChoice(value, {"adaptive", "quick", "optimized"}, result.tier);
             }},
    Variable{
        "WEIR_STREAMS", "1 to 16",
        [](Settings& result, std::string_view value) { return parseInRange(value, 1U, kMaxStreams, result.streams); }},
    Variable{"WEIR_CACHE_DIR", "a folder, off", setCacheFolder},
    Variable{"WEIR_CONFORMANCE_VERSION", "four numbers up to 255, such as 1.3.0.0", setConformanceVersion},
    Variable{"WEIR_DUMP_SHADERS", "a folder", setPath<&Settings::shaderDumpFolder>},
    Variable{"WEIR_DUMP_FRAMES", "a folder", setPath<&Settings::frameDumpFolder>},
    Variable{"WEIR_TRACE", "a file", setPath<&Settings::traceFile>},
    Variable{"WEIR_DEBUG", "xfb, perf, assert, no-FAST-PATH, or several with commas", setDebugViews},
    Variable{
        "WEIR_CHECK", "0, 1",
        [](Settings& result, std::string_view value) { return parseChoice(value, {"0", "1"}, result.checksAccesses); }},
    Variable{
        "WEIR_TIMEOUT", "seconds, from 0 (none) to 1000000",
        [](Settings& result, std::string_view value) { return parseInRange(value, 0.0, 1e6, result.timeoutSeconds); }},
};

void applyVariable(Settings& result, std::string_view name, std::string_view value) {
  const auto* variable = std::ranges::find(kVariables, name, &Variable::name);
  if (variable == kVariables.end()) {
    std::string message = "ignoring unknown variable " + std::string(name) + "; valid names:";
    for (const Variable& known : kVariables) message.append(" ").append(known.name);
    logLine(message);
  } else if (!value.empty() && !variable->apply(result, value)) {
    logLine("ignoring " + std::string(name) + "=" + std::string(value) +
            "; valid values: " + std::string(variable->validValues));
  }
}

std::string defaultCacheFolder() {
  const char* cacheHome = std::getenv("XDG_CACHE_HOME");
  if (cacheHome != nullptr && cacheHome[0] == '/') return std::string(cacheHome) + "/weir";
  const char* home = std::getenv("HOME");
  return home != nullptr && home[0] == '/' ? std::string(home) + "/.cache/weir" : std::string();
}

Settings readEnvironment() {
  const CpuLevel hostLevel = detectCpuLevel();
  Settings result{
      .threads = std::min(detectUsableCpus(), kMaxThreads), .cpu = hostLevel, .cacheFolder = defaultCacheFolder()};
  for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry) {
    const std::string_view assignment = *entry;
    const size_t equals = assignment.find('=');
    if (assignment.starts_with("WEIR_") && equals != std::string_view::npos) {
      applyVariable(result, assignment.substr(0, equals), assignment.substr(equals + 1));
    }
  }
  result.cpu = std::min(result.cpu, hostLevel);
  checksInvariants = result.checksInvariants;
  return result;
}

}  // namespace

const Settings& settings() {
  static const Settings instance = readEnvironment();
  return instance;
}

bool isEnabled(FastPath path) { return !settings().disabledFastPaths[static_cast<size_t>(path)]; }

}  // namespace weir
