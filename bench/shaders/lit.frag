#version 450
#extension GL_GOOGLE_include_directive : require
#include "lit.glsl"

layout(binding = 0) uniform sampler2D albedo;
layout(location = 0) in vec3 toEye;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 coordinate;
layout(location = 0) out vec4 color;

void main() {
  vec3 surface = tint.rgb * texture(albedo, coordinate).rgb;
  vec3 facing = normalize(normal);
  vec3 view = normalize(toEye);
  vec3 lit = 0.15 * surface;
  for (int i = 0; i < kLights; ++i) {
    vec3 toLight = vec3(0.48 - 0.96 * i, -0.36, 0.8);
    float diffuse = max(dot(facing, toLight), 0.0);
    float specular = pow(max(dot(facing, normalize(toLight + view)), 0.0), kShininess);
    lit += (0.85 * diffuse * surface + 0.3 * specular) / kLights;
  }
  color = vec4(lit, tint.a);
}
