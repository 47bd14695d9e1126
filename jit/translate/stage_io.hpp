#pragma once

#include "jit/translate/operand.hpp"

namespace weir::jit {

class Translator;

using InterfaceRange = std::span<const InterfaceComponent>;

/// The part of a shader's code that depends on its stage. Operations that a stage does not have are compile errors.
/// Those that take the Translator generate the shader's code, for one invocation. The others generate the routine's.
class StageIo {
 public:
  virtual ~StageIo() = default;

  /// Runs before the shader.
  virtual void begin(Translator& /*translator*/) {}
  /// Runs after it, for the lanes that were not discarded. It does not run if all were.
  virtual void end(Translator& /*translator*/) {}

  /// The value of a built-in that no earlier stage wrote, or the empty value if it is not one of those.
  virtual Value systemValue(spv::BuiltIn builtIn, uint32_t index) = 0;
  /// `vertex` only means something for per-vertex variables.
  virtual Components readInputs(InterfaceRange /*components*/, Value /*vertex*/) { wrongStage(); }
  /// How many components may be read before the shader starts, where they are outside its loops.
  virtual size_t inputsToReadAhead() const { return SIZE_MAX; }

  virtual Components readSharedOutputs(InterfaceRange /*components*/, Value /*vertex*/) { wrongStage(); }
  virtual void writeSharedOutput(const InterfaceComponent& /*component*/, Value /*vertex*/, Value /*value*/,
                                 Value /*mask*/) {
    wrongStage();
  }

  virtual void emitVertex(Translator& /*translator*/, uint32_t /*stream*/) { wrongStage(); }
  virtual void endPrimitive(Translator& /*translator*/, uint32_t /*stream*/) { wrongStage(); }

  /// From the pixel's centre.
  using PixelOffset = std::array<Value, 2>;
  virtual PixelOffset centroidOffset() { wrongStage(); }
  virtual PixelOffset sampleOffset(Value /*sample*/) { wrongStage(); }
  virtual Value interpolate(const InterfaceComponent& /*component*/, const PixelOffset& /*offset*/) { wrongStage(); }
  /// The fragment's x, y and layer.
  virtual Components attachmentCoordinate() { wrongStage(); }

  virtual Value sharedMemory() { wrongStage(); }

 private:
  [[noreturn]] static void wrongStage() { compileError("this stage does not have it"); }
};

}  // namespace weir::jit
