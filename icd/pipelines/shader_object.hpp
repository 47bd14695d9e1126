#pragma once

#include "icd/object.hpp"
#include "icd/pipelines/shader_binary.hpp"
#include "jit/shader/shader_source.hpp"

namespace weir::icd {

class Device;

class ShaderObject : public Object<ShaderObject, VkShaderEXT> {
 public:
  ShaderObject(Device& device, const VkShaderCreateInfoEXT& info);

  const ShaderBinary& binary() const { return binary_; }
  const jit::Shader* shader() const { return shader_.get(); }
  void setName(std::string name) { jit::setOwner(*shader_, {"shader object", handle(), std::move(name)}); }
  uint32_t pushConstantBytes() const { return pushConstantBytes_; }

 private:
  ShaderBinary binary_;
  std::shared_ptr<const jit::Shader> shader_;
  uint32_t pushConstantBytes_ = 0;
};

}  // namespace weir::icd
