#version 450

layout(location = 0) out vec3 shade;

const vec2 kCorners[] = {{0.0, -0.75}, {-0.75, 0.75}, {0.75, 0.75}};

void main() {
  gl_Position = vec4(kCorners[gl_VertexIndex], 0.0, 1.0);
  shade = vec3(equal(ivec3(gl_VertexIndex), ivec3(0, 1, 2)));
}
