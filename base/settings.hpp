#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "base/cpu.hpp"
#include "base/fast_paths.hpp"
#include "base/limits.hpp"

namespace weir {

enum class TierPolicy : uint8_t {
  Adaptive,   ///< Quick code first; optimised code for whatever turns out to be hot.
  Quick,      ///< Never optimise.
  Optimized,  ///< Optimise before the first run.
};

/// The WEIR_* variables, which docs/configuration.md describes.
struct Settings {
  uint32_t threads = 1;
  uint32_t streams = kMaxStreams;
  CpuLevel cpu = CpuLevel::Sse4;
  TierPolicy tier = TierPolicy::Adaptive;
  std::string cacheFolder;           ///< Empty when there is no disk cache.
  bool isCacheFolderChosen = false;  ///< By WEIR_CACHE_DIR, rather than by default.
  std::string shaderDumpFolder;
  std::string frameDumpFolder;
  std::string traceFile;
  bool explainsCaptures = false;
  bool writesPerfMap = false;
  bool checksInvariants = false;
  bool checksAccesses = false;
  FastPathSet disabledFastPaths;
  double timeoutSeconds = 0;                    ///< 0 for none.
  std::array<uint8_t, 4> conformanceVersion{};  ///< Major, minor, subminor and patch.
};

/// Reads the environment on the first call.
const Settings& settings();

}  // namespace weir
