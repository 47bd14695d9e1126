#pragma once

#include <map>
#include <optional>
#include <vector>

#include "jit/shader/record_layout.hpp"
#include "jit/shader/shader_source.hpp"
#include "jit/spirv/module.hpp"

namespace weir::jit {

enum class Interpolation : uint8_t { Perspective, Linear, Flat };
enum class SamplePoint : uint8_t { Center, Centroid, Sample };

/// One scalar of an input or an output.
struct InterfaceComponent {
  static constexpr uint32_t kNoSlot = ~0U;

  Scalar scalar = Scalar::F32;
  bool isHalf = false;
  bool isSigned = false;
  bool isUsed = true;  ///< False for a built-in that is declared in a block, and never touched.
  bool perPatch = false;
  uint32_t slot = kNoSlot;  ///< Built-ins that no stage passes on have none.
  uint32_t word = 0;        ///< A 64-bit scalar takes this word and the next.
  std::optional<uint32_t> builtIn;
  uint32_t builtInIndex = 0;
  Interpolation interpolation = Interpolation::Perspective;
  SamplePoint samplePoint = SamplePoint::Center;

  uint32_t stream = 0;
  std::optional<uint32_t> captureBuffer;
  uint32_t captureOffset = 0;        ///< In the buffer's vertex.
  uint32_t captureRecordOffset = 0;  ///< In the record's captured words.

  uint32_t words() const { return bitWidth(scalar) == 64 ? 2 : 1; }
};

struct InterfaceVariable {
  bool perVertex = false;  ///< An array with an element for each vertex. The components are those of one element.
  std::vector<InterfaceComponent> components;
};

using InterfaceVariables = std::map<spirv::Id, InterfaceVariable>;

/// A dual-source blend's second colour stands after the attachments.
inline constexpr uint32_t kSecondSourceLocation = kMaxColorAttachments;

/// Where each input and output of a shader is.
struct Interface {
  Interface(const spirv::Module& module, Stage stage);

  bool reads(spv::BuiltIn builtIn) const;
  bool writes(spv::BuiltIn builtIn) const;

  InterfaceVariables inputs;
  InterfaceVariables outputs;
  RecordLayout vertexRecord;
  RecordLayout patchRecord;
  CaptureLayout capture;
};

}  // namespace weir::jit
