#include "icd/pipelines/shader_binary.hpp"

#include <algorithm>
#include <cstring>

#include "base/bits.hpp"
#include "base/error.hpp"
#include "base/hash.hpp"

namespace weir::icd {
namespace {

void requireCompatible(bool condition) {
  if (!condition) throw Error(VK_INCOMPATIBLE_SHADER_BINARY_EXT);
}

class BinaryWriter {
 public:
  template <typename T>
  void put(const T& value) {
    append(std::as_bytes(std::span(&value, 1)));
  }

  template <typename Array>
  void putArray(const Array& values) {
    put<uint64_t>(values.size());
    append(std::as_bytes(std::span(values)));
  }

  std::vector<std::byte> finish() {
    writeUnaligned(bytes_.data(), Hash().withBytes(std::span(bytes_).subspan(sizeof(Hash))));
    return std::move(bytes_);
  }

 private:
  void append(std::span<const std::byte> bytes) { bytes_.insert(bytes_.end(), bytes.begin(), bytes.end()); }

  std::vector<std::byte> bytes_ = std::vector<std::byte>(sizeof(Hash));
};

class BinaryReader {
 public:
  explicit BinaryReader(std::span<const std::byte> bytes) : rest_(bytes) {
    const auto checksum = take<Hash>();
    requireCompatible(checksum == Hash().withBytes(rest_));
  }

  template <typename T>
  T take() {
    return readUnaligned<T>(takeBytes(1, sizeof(T)).data());
  }

  template <typename Array>
  void takeArray(Array& values) {
    const auto count = take<uint64_t>();
    const auto bytes = takeBytes(count, sizeof(typename Array::value_type));
    values.resize(count);
    std::ranges::copy(bytes, reinterpret_cast<std::byte*>(values.data()));
  }

 private:
  std::span<const std::byte> takeBytes(uint64_t count, size_t elementBytes) {
    requireCompatible(count <= rest_.size() / elementBytes);
    const auto taken = rest_.first(count * elementBytes);
    rest_ = rest_.subspan(taken.size());
    return taken;
  }

  std::span<const std::byte> rest_;
};

ShaderBinary fromBinary(const VkShaderCreateInfoEXT& info) {
  BinaryReader reader({static_cast<const std::byte*>(info.pCode), info.codeSize});
  requireCompatible(reader.take<uint32_t>() == kShaderBinaryVersion);
  requireCompatible(reader.take<uint32_t>() == static_cast<uint32_t>(info.stage));
  ShaderBinary binary{.stage = info.stage};
  reader.takeArray(binary.code);
  reader.takeArray(binary.entryPoint);
  reader.takeArray(binary.constants);
  reader.takeArray(binary.constantData);
  return binary;
}

ShaderBinary fromSpirv(const VkShaderCreateInfoEXT& info) {
  const auto* words = static_cast<const uint32_t*>(info.pCode);
  ShaderBinary binary{
      .stage = info.stage, .code = {words, words + info.codeSize / sizeof(uint32_t)}, .entryPoint = info.pName};
  if (const VkSpecializationInfo* specialization = info.pSpecializationInfo) {
    const auto* data = static_cast<const std::byte*>(specialization->pData);
    binary.constants.assign(specialization->pMapEntries, specialization->pMapEntries + specialization->mapEntryCount);
    binary.constantData.assign(data, data + specialization->dataSize);
  }
  return binary;
}

}  // namespace

ShaderBinary ShaderBinary::from(const VkShaderCreateInfoEXT& info) {
  return info.codeType == VK_SHADER_CODE_TYPE_BINARY_EXT ? fromBinary(info) : fromSpirv(info);
}

std::vector<std::byte> ShaderBinary::serialize() const {
  BinaryWriter writer;
  writer.put(kShaderBinaryVersion);
  writer.put<uint32_t>(stage);
  writer.putArray(code);
  writer.putArray(entryPoint);
  writer.putArray(constants);
  writer.putArray(constantData);
  return writer.finish();
}

VkSpecializationInfo ShaderBinary::specialization() const {
  return {static_cast<uint32_t>(constants.size()), constants.data(), constantData.size(), constantData.data()};
}

}  // namespace weir::icd
