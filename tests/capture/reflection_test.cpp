// Where captured outputs land, by SPIRV-Cross's reading of the module. It shares nothing with Weir's parser, nor with
// the generator of the layouts.
#include <map>
#include <numeric>
#include <set>
#include <spirv_cross/spirv_cross.hpp>

#include "tests/capture/capture_model.hpp"

namespace weir::test {
namespace {

using spirv_cross::SPIRType;

/// For each word of a vertex in a buffer, whether an output fills it.
using Footprints = std::map<uint32_t, std::vector<bool>>;

class Reflection {
 public:
  explicit Reflection(const kit::Spirv& code) : module_(code) {
    const spirv_cross::ShaderResources resources = module_.get_shader_resources();
    std::set<uint32_t> variables;
    for (const auto& output : resources.stage_outputs) variables.insert(output.id);
    for (const auto& output : resources.builtin_outputs) variables.insert(output.resource.id);
    for (const uint32_t variable : variables) addVariable(variable);
  }

  const Footprints& footprints() const { return footprints_; }

 private:
  void addVariable(uint32_t variable) {
    const SPIRType& type = module_.get_type_from_variable(variable);
    const uint32_t buffer = module_.get_decoration(variable, spv::DecorationXfbBuffer);
    const uint32_t stride = module_.get_decoration(variable, spv::DecorationXfbStride);
    if (module_.has_decoration(variable, spv::DecorationOffset))
      fill(footprintOf(buffer, stride), type, module_.get_decoration(variable, spv::DecorationOffset));
    if (!module_.has_decoration(type.self, spv::DecorationBlock)) return;
    // Each element of an array of blocks has a buffer of its own.
    for (uint32_t element = 0; element < elementsOf(type); ++element) {
      for (uint32_t member = 0; member < type.member_types.size(); ++member) {
        if (!module_.has_member_decoration(type.self, member, spv::DecorationOffset)) continue;
        fill(footprintOf(buffer + element, stride), module_.get_type(type.member_types[member]),
             module_.get_member_decoration(type.self, member, spv::DecorationOffset));
      }
    }
  }

  std::vector<bool>& footprintOf(uint32_t buffer, uint32_t stride) {
    return footprints_.try_emplace(buffer, stride / 4, false).first->second;
  }

  static uint32_t elementsOf(const SPIRType& type) {
    return std::accumulate(type.array.begin(), type.array.end(), 1U, std::multiplies());
  }

  uint32_t alignmentOf(const SPIRType& type) const {
    uint32_t alignment = type.member_types.empty() ? type.width / 8 : 0;
    for (const uint32_t member : type.member_types)
      alignment = std::max(alignment, alignmentOf(module_.get_type(member)));
    return alignment;
  }

  /// Returns the offset after it.
  uint32_t fill(std::vector<bool>& words, const SPIRType& type, uint32_t offset) const {
    const uint32_t alignment = alignmentOf(type);
    const auto align = [&] { offset = (offset + alignment - 1) / alignment * alignment; };
    for (uint32_t element = 0; element < elementsOf(type); ++element) {
      align();
      for (const uint32_t member : type.member_types) offset = fill(words, module_.get_type(member), offset);
      const uint32_t ownWords = type.member_types.empty() ? type.columns * type.vecsize * type.width / 32 : 0;
      for (uint32_t word = 0; word < ownWords; ++word, offset += 4) words.at(offset / 4) = true;
      align();
    }
    return offset;
  }

  spirv_cross::Compiler module_;
  Footprints footprints_;
};

using CaptureReflectionTest = DriverTest;

TEST_F(CaptureReflectionTest, ExactlyTheReflectedWordsAreWritten) {
  constexpr uint32_t kVertices = 3;
  constexpr uint32_t kLargestStride = 4096;
  for (uint32_t testCase = 0; testCase < 30; ++testCase) {
    Random random(testCase);
    const uint32_t bufferCount = random.between(1, 4);
    const CaptureProgram program{randomLayout(random, {.streams = Words(bufferCount)}),
                                 VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    SCOPED_TRACE(program.layout.declarations);
    const kit::GraphicsState state = captureState(program.vertexSource(), program.topology);
    const Reflection reflection(state.vertex);
    ASSERT_EQ(reflection.footprints().size(), bufferCount);

    std::vector<kit::Buffer> buffers;
    buffers.reserve(bufferCount);
    for (uint32_t index = 0; index < bufferCount; ++index)
      buffers.emplace_back(device, (kVertices + 1) * kLargestStride, kGuardByte);
    render(kit::Pipeline(device, state), {}, [&](kit::Commands& commands) {
      for (uint32_t index = 0; index < bufferCount; ++index) commands.bindCaptureBuffer(index, buffers[index]);
      commands.push(testCase);
      commands.beginCapture();
      commands.draw(kVertices);
      commands.endCapture();
    });
    for (const auto& [index, footprint] : reflection.footprints()) {
      const Words words = buffers.at(index).read<uint32_t>();
      for (size_t word = 0; word < words.size(); ++word) {
        ASSERT_EQ(words[word] != kGuard, word < kVertices * footprint.size() && footprint[word % footprint.size()])
            << "word " << word << " of buffer " << index;
      }
    }
  }
}

}  // namespace
}  // namespace weir::test
