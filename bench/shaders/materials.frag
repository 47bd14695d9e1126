#version 450
#extension GL_GOOGLE_include_directive : require
#include "world.glsl"

const float kPi = 3.14159265;
const int kLamps = 6;

// Lambert's diffuse term, and a GGX highlight with Schlick's approximations.
vec3 reflected(vec3 facing, vec3 view, vec3 toLight, vec3 albedo, float roughness) {
  vec3 halfway = normalize(view + toLight);
  float lit = max(dot(facing, toLight), 0.0), seen = max(dot(facing, view), 0.01);
  float aligned = max(dot(facing, halfway), 0.0);
  float alpha = roughness * roughness, k = 0.5 * alpha;
  float spread = aligned * aligned * (alpha * alpha - 1.0) + 1.0;
  float distribution = alpha * alpha / (kPi * spread * spread);
  float visibility = 0.25 / (mix(lit, 1.0, k) * mix(seen, 1.0, k));
  vec3 fresnel = mix(mix(vec3(0.04), albedo, 0.3), vec3(1.0), pow(clamp(1.0 - dot(view, halfway), 1e-4, 1.0), 5.0));
  return lit * mix(albedo / kPi, vec3(distribution * visibility), fresnel);
}

void main() {
  vec3 albedo = texture(albedoMap, coordinate).rgb;
  vec4 detail = texture(detailMap, 2.0 * coordinate);
  vec3 facing = bumpedNormal(detail), view = normalize(kEye - position);
  float roughness = 0.3 + 0.5 * detail.a;
  vec3 light = 3.0 * sunShare() * reflected(facing, view, kToSun, albedo, roughness);
  for (int i = 0; i < kLamps; ++i) {
    vec3 toLamp = vec3(5.0 * cos(2.4 * i), 3.0, 5.0 + 3.0 * i) - position;
    vec3 lampColor = 12.0 + 10.0 * cos(vec3(0.0, 2.1, 4.2) + i);
    light += lampColor / dot(toLamp, toLamp) * reflected(facing, view, normalize(toLamp), albedo, roughness);
  }
  light += 0.3 * albedo * textureLod(skyMap, reflect(-view, facing), 5.0 * roughness).rgb;
  color = vec4(light / (1.0 + light), 1.0);
}
