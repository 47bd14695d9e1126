#version 450

layout(location = 0) in vec4 centreAndChance;
layout(location = 0) out vec3 centre;
layout(location = 1) out int pieces;

void main() {
  centre = 10.0 * centreAndChance.xyz;
  pieces = int(5.0 * centreAndChance.w);
  gl_PointSize = 1.0;
}
