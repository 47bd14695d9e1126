#version 450

layout(push_constant) uniform Pass { layout(offset = 16) vec2 stride; };
layout(binding = 0) uniform sampler2D source;
layout(location = 0) in vec2 coordinate;
layout(location = 0) out vec4 color;

const float kWeights[] = {0.2, 0.17, 0.12, 0.07, 0.04};

void main() {
  vec2 centre = coordinate + 0.5;
  color = kWeights[0] * texture(source, centre);
  for (int i = 1; i < kWeights.length(); ++i) {
    color += kWeights[i] * (texture(source, centre + i * stride) + texture(source, centre - i * stride));
  }
}
