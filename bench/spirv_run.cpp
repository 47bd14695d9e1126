#include "bench/spirv_run.hpp"

#include <ctime>
#include <fstream>
#include <optional>

#include "bench/timing.hpp"
#include "bench/workload.hpp"
#include "kit/kit.hpp"

namespace weir::bench {
namespace {

constexpr size_t kBufferBytes = 16 << 20;

kit::Spirv wordsOf(std::span<const std::byte> code) {
  constexpr uint32_t kMagic = 0x07230203;
  kit::Spirv words(code.size() / sizeof(uint32_t));
  if (!words.empty()) std::memcpy(words.data(), code.data(), std::span(words).size_bytes());
  if (words.empty() || words[0] != kMagic) throw std::runtime_error("the file is not SPIR-V");
  return words;
}

enum class Decoration : uint32_t { Binding = 33, DescriptorSet = 34 };

/// How many sets, or bindings in a set, a layout needs to reach the highest that the module names.
uint32_t countNeeded(const kit::Spirv& words, Decoration decoration) {
  constexpr size_t kHeaderWords = 5;
  constexpr uint32_t kOpDecorateWithOneLiteral = 4 << 16 | 71;
  uint32_t highest = 0;
  for (size_t at = kHeaderWords; at + 3 < words.size(); at += std::max(words[at] >> 16, 1U)) {
    if (words[at] == kOpDecorateWithOneLiteral && Decoration{words[at + 2]} == decoration) {
      highest = std::max(highest, words[at + 3]);
    }
  }
  return highest + 1;
}

/// Not getrusage, whose peak starts at that of the parent process.
double peakMegabytes() {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:") status >> kilobytes;
  }
  return kilobytes / 1024;
}

Cost costOf(const std::function<void()>& work) {
  const Stopwatch stopwatch;
  const std::clock_t start = std::clock();
  work();
  return {stopwatch.milliseconds(), 1000.0 * (std::clock() - start) / CLOCKS_PER_SEC};
}

void fill(std::span<float> values, Fill kind) {
  Random random;
  for (float& value : values) value = kind == Fill::Floats ? std::floor(random.between(-4, 5)) / 4 : 0;
}

}  // namespace

SpirvResult runSpirv(const SpirvJob& job) {
  const kit::Spirv words = wordsOf(job.code);
  const kit::Device device({.extensions = {}});
  const kit::Buffer buffer(device, kBufferBytes);
  const kit::DescriptorSet descriptors(
      device, std::vector(countNeeded(words, Decoration::Binding), kit::storageBuffer(buffer)));
  const uint32_t sets = countNeeded(words, Decoration::DescriptorSet);
  const kit::ComputeState state{.shader = words, .setLayouts = std::vector(sets, descriptors.layout())};
  const double megabytesBefore = peakMegabytes();

  SpirvResult result;
  std::optional<kit::Pipeline> pipeline;
  result.creation = costOf([&] { pipeline.emplace(device, state); });
  kit::Commands commands(device);
  commands.bind(*pipeline, std::vector<VkDescriptorSet>(sets, descriptors));
  vkCmdDispatch(commands, job.groups, 1, 1);
  for (uint32_t run = 0; run < job.runs; ++run) {
    fill(buffer.view<float>(), job.fill);
    result.runs.push_back(costOf([&] { commands.submitAndWait(); }));
  }
  result.megabytes = peakMegabytes() - megabytesBefore;
  result.buffer = buffer.read<std::byte>();
  return result;
}

}  // namespace weir::bench
