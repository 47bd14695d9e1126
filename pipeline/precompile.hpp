#pragma once

#include "jit/cache/routine_requests.hpp"
#include "pipeline/runtime.hpp"

/// Compiling as shaders are created, so that draws need not. Each function throws Error, naming the instruction, if a
/// shader cannot be compiled.
namespace weir::pipeline {

/// What is known of the draws to come. One with other state still works, and compiles what it lacks.
struct LikelyDraw {
  GraphicsState state;  ///< It may have any of the shaders, or none.
  raster::AttachmentFormats formats;
  bool knowsVertexInput = false;
  bool knowsDiscard = false;
};

void precompile(Runtime& runtime, const LikelyDraw& draw, jit::RoutineRequests& requests);

/// For a compute shader, or a shader object.
void precompile(Runtime& runtime, const jit::Shader& shader, jit::RoutineRequests& requests);

}  // namespace weir::pipeline
