#pragma once

#include "tests/support/driver_test.hpp"

/// Random programs with divergent control flow. Each is built twice over: as GLSL, and as C++ closures that run one
/// invocation at a time.
namespace weir::test {

struct ProgramOptions {
  bool canDiscard = false;
  bool callsOften = false;
  bool usesFloats = false;  ///< Then it has no model.
};

struct RandomProgram {
  std::string source;  ///< Defines `uvec4 compute(uint id)`, and takes the seed as a push constant.
  std::function<UVec4(uint32_t id, uint32_t seed)> compute;  ///< Zero for an invocation that is discarded.
};

RandomProgram randomProgram(Random& random, const ProgramOptions& options);

}  // namespace weir::test
