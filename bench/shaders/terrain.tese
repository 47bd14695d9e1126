#version 450

layout(quads, equal_spacing, ccw) in;
layout(location = 0) in vec3 corner[];
layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out vec4 position;
layout(location = 1, xfb_buffer = 0, xfb_offset = 16) out vec2 slope;
layout(location = 2, xfb_buffer = 0, xfb_offset = 24) out vec2 domain;

void main() {
  domain = gl_TessCoord.xy;
  vec3 ground = mix(mix(corner[0], corner[1], domain.x), mix(corner[2], corner[3], domain.x), domain.y);
  vec2 phase = 2.0 * ground.xz;
  position = vec4(ground.x, ground.y + 0.2 * sin(phase.x) * cos(phase.y), ground.z, 1.0);
  slope = 0.4 * vec2(cos(phase.x) * cos(phase.y), -sin(phase.x) * sin(phase.y));
}
