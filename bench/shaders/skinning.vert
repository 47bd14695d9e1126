#version 450

layout(binding = 0) uniform Pose { mat4 bone[64]; };
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 weights;
layout(location = 3) in uvec4 bones;
layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out vec3 posedPosition;
layout(location = 1, xfb_buffer = 0, xfb_offset = 12) out vec3 posedNormal;

void main() {
  mat4 skin = weights.x * bone[bones.x] + weights.y * bone[bones.y] + weights.z * bone[bones.z] +
              weights.w * bone[bones.w];
  posedPosition = (skin * vec4(position, 1.0)).xyz;
  posedNormal = normalize(mat3(skin) * normal);
}
