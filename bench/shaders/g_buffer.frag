#version 450
#extension GL_GOOGLE_include_directive : require
#include "world.glsl"

layout(location = 1) out vec4 packedNormal;
layout(location = 2) out vec4 material;

void main() {
  vec4 detail = texture(detailMap, 2.0 * coordinate);
  color = texture(albedoMap, coordinate);
  packedNormal = vec4(0.5 * bumpedNormal(detail) + 0.5, 1.0);
  material = vec4(detail.aa, 0.02 * distance(position, kEye), 1.0);
}
