// Runs one workload on whichever driver the loader finds first. `./dev bench` calls it for each driver in turn.

#include <array>
#include <charconv>
#include <cinttypes>
#include <cstdio>
#include <fstream>
#include <string>
#include <string_view>

#include "bench/compare.hpp"
#include "bench/spirv_run.hpp"
#include "bench/workload.hpp"
#include "kit/device.hpp"

namespace weir::bench {
namespace {

constexpr int kDisagrees = 1;
constexpr int kFailed = 2;
constexpr int kUnsupported = 3;

struct Workload {
  const char* name;
  const char* family;
  OutputKind output;
  Measurement (*measure)(Scale);
  const char* description;
};

constexpr auto kWorkloads = std::to_array<Workload>({
    {"memcpy", "limit", OutputKind::Floats, copyParticleBytes, "memcpy of the particles' bytes on all cores"},
    {"particles", "capture", OutputKind::Floats, captureParticles, "2 M particles, 32 bytes in and out"},
    {"skinning", "capture", OutputKind::Floats, captureSkinning, "522 k indexed triangles, four-bone skinning"},
    {"geometry", "capture", OutputKind::Floats, captureGeometry, "300 k points that emit 0 to 4 triangles each"},
    {"tessellation", "capture", OutputKind::Floats, captureTessellation, "1,000 quad patches at level 16, 40 a draw"},
    {"capture-draws", "capture", OutputKind::Floats, captureSmallDraws, "20,000 draws of 4 triangles"},
    {"small-triangles", "render", OutputKind::Pixels, renderSmallTriangles, "1080p, 1 M textured, lit triangles"},
    {"depth-layers", "render", OutputKind::Pixels, renderDepthLayers, "1080p, four depth-tested layers of a lit mesh"},
    {"msaa", "render", OutputKind::Pixels, renderMultisampled, "1080p, 79 k lit triangles, 4x MSAA with resolve"},
    {"blend", "render", OutputKind::Pixels, renderBlendedLayers, "1080p, four blended, trilinear full-screen layers"},
    {"quad-draws", "render", OutputKind::Pixels, renderSmallDraws, "1080p, 20,000 draws of one small textured quad"},
    {"ray-march", "render", OutputKind::Pixels, renderRayMarch, "540p, a fragment shader with a divergent loop"},
    {"matrix", "render", OutputKind::Floats, multiplyMatrices, "384 x 384 matrix product in shared memory"},
    {"pipelines", "cold", OutputKind::Pixels, createPipelines, "20 new textured, lit pipelines, one draw each"},
    {"first-triangle", "cold", OutputKind::Pixels, startToFirstTriangle,
     "from vkCreateInstance to a triangle read back"},
});

const Workload& findWorkload(const std::string& name) {
  for (const Workload& workload : kWorkloads) {
    if (workload.name == name) return workload;
  }
  throw std::runtime_error("no workload is called " + name);
}

std::vector<std::byte> readFile(const std::string& path) {
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  std::vector<std::byte> bytes(file ? static_cast<size_t>(file.tellg()) : 0);
  if (!file.seekg(0).read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes))) {
    throw std::runtime_error("cannot read " + path);
  }
  return bytes;
}

void writeFile(const std::string& path, std::span<const std::byte> bytes) {
  std::ofstream file(path, std::ios::binary);
  if (!file.write(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes)).flush()) {
    throw std::runtime_error("cannot write " + path);
  }
}

void describeDevice() {
  const kit::Device device({.extensions = {}});
  const auto driver =
      device.properties<VkPhysicalDeviceDriverProperties>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES);
  std::printf("%s; %s\n", device.properties().deviceName, driver.driverInfo);
}

uint32_t positiveCount(const std::string& word) {
  uint32_t count = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), count);
  if (error != std::errc{} || *end != '\0' || count == 0) throw std::runtime_error(word + " is not a count above 0");
  return count;
}

/// FNV-1a.
uint64_t hashOf(std::span<const std::byte> bytes) {
  uint64_t hash = 0xcbf29ce484222325;
  for (const std::byte byte : bytes) hash = (hash ^ std::to_integer<uint64_t>(byte)) * 0x100000001b3;
  return hash;
}

void printCost(const char* name, Cost cost) {
  std::printf("%s_ms=%.3f %s_cpu_ms=%.3f\n", name, cost.milliseconds, name, cost.cpuMilliseconds);
}

/// The operands are FILE GROUPS RUNS [zeros|floats].
void reportSpirvRun(std::span<const std::string> operands) {
  const std::string fill = operands.size() > 3 ? operands[3] : "zeros";
  if (fill != "zeros" && fill != "floats") throw std::runtime_error("a buffer starts as zeros or floats, not " + fill);
  const std::vector<std::byte> code = readFile(operands[0]);
  const SpirvResult result = runSpirv(
      {code, positiveCount(operands[1]), positiveCount(operands[2]), fill == "zeros" ? Fill::Zeros : Fill::Floats});
  Cost total = result.creation;
  for (const Cost& run : result.runs) {
    total.milliseconds += run.milliseconds;
    total.cpuMilliseconds += run.cpuMilliseconds;
  }
  printCost("creation", result.creation);
  printCost("first_run", result.runs.front());
  printCost("last_run", result.runs.back());
  printCost("total", total);
  std::printf("added_peak_mb=%.1f hash=%016" PRIx64 "\n", result.megabytes, hashOf(result.buffer));
}

int runCommand(const std::vector<std::string>& words) {
  const auto is = [&words](std::string_view command, size_t operands) {
    return words.size() == operands + 1 && words[0] == command;
  };
  if (is("list", 0)) {
    for (const Workload& workload : kWorkloads) {
      std::printf("%s %s %s\n", workload.name, workload.family, workload.description);
    }
  } else if (is("device", 0)) {
    describeDevice();
  } else if (is("run", 3)) {
    const Scale scale{std::stod(words[2])};
    if (!(scale.factor > 0 && scale.factor <= 1000)) throw std::runtime_error("the scale must be above 0, up to 1000");
    const Measurement measurement = findWorkload(words[1]).measure(scale);
    writeFile(words[3], measurement.output);
    std::printf("%.4f %u\n", measurement.milliseconds, measurement.width);
  } else if (is("spirv", 3) || is("spirv", 4)) {
    reportSpirvRun(std::span(words).subspan(1));
  } else if (is("compare", 3)) {
    const Agreement agreement = compare(findWorkload(words[1]).output, readFile(words[2]), readFile(words[3]));
    std::puts(agreement.detail.c_str());
    return agreement.agrees ? 0 : kDisagrees;
  } else {
    throw std::runtime_error(
        "usage: weir_bench list                        names, families and descriptions\n"
        "       weir_bench device                      the driver's name and version\n"
        "       weir_bench run WORKLOAD SCALE OUTPUT   milliseconds, and the width if the output is a picture\n"
        "       weir_bench spirv FILE GROUPS RUNS [zeros|floats]\n"
        "                                              a compute shader's times, and a hash of its 16 MiB buffer\n"
        "       weir_bench compare WORKLOAD OUTPUT OUTPUT");
  }
  return 0;
}

}  // namespace
}  // namespace weir::bench

int main(int argc, char** argv) try {
  return weir::bench::runCommand({argv + 1, argv + argc});
} catch (const weir::bench::Unsupported& reason) {
  std::puts(reason.what());
  return weir::bench::kUnsupported;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return weir::bench::kFailed;
}
