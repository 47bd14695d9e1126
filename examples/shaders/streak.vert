#version 450

layout(location = 0) in vec4 positionAndAge;
layout(location = 1) in vec4 velocityAndShade;
layout(location = 0) out vec3 light;

const vec3 kEye = vec3(3.3, 2.0, 4.6);
const vec3 kTarget = vec3(0.3, 0.35, 0.0);
const vec2 kZoom = vec2(2.15, 2.15 * 16.0 / 9.0);

vec4 project(vec3 position) {
  vec3 forward = normalize(kTarget - kEye);
  vec3 right = normalize(cross(forward, vec3(0.0, 1.0, 0.0)));
  vec3 seen = (position - kEye) * mat3(right, cross(forward, right), forward);
  return vec4(seen.xy * kZoom, seen.z - 0.1, seen.z);
}

// Blue in the calm, cyan in the fall, and embers in the eddies.
vec3 colour(float age, float shade) {
  float journey = age + 50.0 * (shade - 0.5) * smoothstep(70.0, 120.0, age);
  vec3 result = mix(vec3(0.02, 0.1, 0.8), vec3(0.05, 0.6, 1.0), smoothstep(20.0, 75.0, journey) * (0.3 + shade));
  result = mix(result, vec3(0.7, 0.08, 0.6), smoothstep(95.0, 130.0, journey));
  return mix(result, vec3(1.5, 0.42, 0.05), smoothstep(120.0, 165.0, journey));
}

void main() {
  float age = positionAndAge.w;
  float fade = smoothstep(0.0, 45.0, age) * (1.0 - smoothstep(150.0, 240.0, age));
  light = 0.017 * fade * colour(age, velocityAndShade.w);
  gl_Position = project(positionAndAge.xyz);
}
