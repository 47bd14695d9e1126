#version 450

layout(location = 0) in vec2 coordinate;
layout(location = 0) out vec4 color;

const int kMaxSteps = 64;
const float kFar = 20.0;

// Rows of balls above a floor.
float distanceTo(vec3 point) {
  vec3 inCell = vec3(mod(point.x, 2.0) - 1.0, point.y - 0.6, mod(point.z, 2.0) - 1.0);
  return min(length(inCell) - 0.55, point.y);
}

void main() {
  vec3 eye = vec3(0.3, 2.2, 0.0);
  vec3 ray = normalize(vec3(coordinate.x + 0.2, coordinate.y - 0.3, 1.0));
  float travelled = 0.0;
  for (int i = 0; i < kMaxSteps; ++i) {
    float gap = distanceTo(eye + travelled * ray);
    travelled += gap;
    if (gap < 0.002 || travelled > kFar) break;
  }

  vec3 sky = vec3(0.55, 0.7, 0.9) - 0.5 * ray.y;
  color = vec4(sky, 1.0);
  if (travelled < kFar) {
    vec3 point = eye + travelled * ray;
    vec2 nudge = vec2(0.01, 0.0);
    vec3 normal = normalize(vec3(distanceTo(point + nudge.xyy), distanceTo(point + nudge.yxy),
                                 distanceTo(point + nudge.yyx)) - distanceTo(point));
    float light = 0.15 + 0.85 * max(dot(normal, vec3(0.48, 0.8, -0.36)), 0.0);
    color.rgb = mix(light * vec3(0.9, 0.35 + 0.3 * point.y, 0.25), sky, smoothstep(3.0, kFar, travelled));
  }
}
