#version 450

layout(vertices = 4) out;
layout(push_constant) uniform Detail { float level; };
layout(location = 0) in vec3 corner[];
layout(location = 0) out vec3 patchCorner[];

void main() {
  patchCorner[gl_InvocationID] = corner[gl_InvocationID];
  if (gl_InvocationID == 0) {
    gl_TessLevelOuter = float[](level, level, level, level);
    gl_TessLevelInner = float[](level, level);
  }
}
