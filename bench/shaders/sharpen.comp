#version 450

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) uniform sampler2D source;
layout(binding = 1, rgba8) writeonly uniform image2D result;

void main() {
  ivec2 at = ivec2(gl_GlobalInvocationID.xy);
  ivec2 last = imageSize(result) - 1;
  if (any(greaterThan(at, last))) return;
  vec4 sum = vec4(0.0);
  for (int y = -1; y <= 1; ++y) {
    for (int x = -1; x <= 1; ++x) sum += texelFetch(source, clamp(at + ivec2(x, y), ivec2(0), last), 0);
  }
  imageStore(result, at, 2.0 * texelFetch(source, at, 0) - sum / 9.0);
}
