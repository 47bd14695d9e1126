#pragma once

#include <sstream>
#include <string>

#include "kit/pipeline.hpp"

namespace weir::test {

/// Each compiles GLSL 4.60, given without its #version line, and throws the compiler's log if that fails.
kit::Spirv vertexShader(const std::string& source);
kit::Spirv tessControlShader(const std::string& source);
kit::Spirv tessEvaluationShader(const std::string& source);
kit::Spirv geometryShader(const std::string& source);
kit::Spirv fragmentShader(const std::string& source);
kit::Spirv computeShader(const std::string& source);

/// Makes main() set the point size first: whatever emits points must, even if they are never rasterized.
std::string withPointSize(std::string source);

kit::Spirv assemble(const std::string& text);

/// The same program as an optimiser leaves it: inlined, with phis in place of variables.
kit::Spirv optimized(const kit::Spirv& code);

/// Joins strings and numbers.
template <typename... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  (stream << ... << parts);
  return stream.str();
}

}  // namespace weir::test
