// Runs one workload on whichever driver the loader finds first. `./dev bench` calls it for each driver in turn.

#include <charconv>
#include <cinttypes>
#include <cstdio>
#include <fstream>
#include <string>
#include <string_view>

#include "bench/catalog.hpp"
#include "bench/compare.hpp"
#include "bench/spirv_run.hpp"
#include "kit/device.hpp"

namespace weir::bench {
namespace {

constexpr int kDisagrees = 1;
constexpr int kFailed = 2;
constexpr int kUnsupported = 3;

const Workload& findWorkload(const std::string& name) {
  for (const Workload& workload : allWorkloads()) {
    if (workload.name == name) return workload;
  }
  throw std::runtime_error("no workload is called " + name);
}

OutputKind outputKindOf(const std::string& name) {
  if (name == "floats") return OutputKind::Floats;
  if (name == "pixels") return OutputKind::Pixels;
  return name == "scene" ? OutputKind::ScenePixels : findWorkload(name).output;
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
    for (const Workload& workload : allWorkloads()) {
      std::printf("%s %s %s\n", workload.name, workload.group, workload.description);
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
    const Agreement agreement = compare(outputKindOf(words[1]), readFile(words[2]), readFile(words[3]));
    std::puts(agreement.detail.c_str());
    return agreement.agrees ? 0 : kDisagrees;
  } else {
    throw std::runtime_error(
        "usage: weir_bench list                        names, groups and descriptions\n"
        "       weir_bench device                      the driver's name and version\n"
        "       weir_bench run WORKLOAD SCALE OUTPUT   milliseconds, and the width if the output is a picture\n"
        "       weir_bench spirv FILE GROUPS RUNS [zeros|floats]\n"
        "                                              a compute shader's times, and a hash of its 16 MiB buffer\n"
        "       weir_bench compare WORKLOAD|floats|pixels|scene OUTPUT OUTPUT");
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
