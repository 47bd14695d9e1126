layout(binding = 0) uniform sampler2D albedoMap;
layout(binding = 1) uniform sampler2D detailMap;
layout(binding = 2) uniform samplerCube skyMap;
layout(binding = 3) uniform sampler2DShadow shadowMap;
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 coordinate;
layout(location = 3) in vec3 fromSun;
layout(location = 0) out vec4 color;

// world.cpp's views are from here.
const vec3 kEye = vec3(0.0, 4.0, 0.0);
const vec3 kToSun = vec3(0.48, 0.8, -0.36);

float sunShare() {
  vec2 texel = 1.0 / vec2(textureSize(shadowMap, 0));
  float sum = 0.0;
  for (int y = -1; y <= 1; ++y) {
    for (int x = -1; x <= 1; ++x) sum += texture(shadowMap, fromSun + vec3(texel * vec2(x, y), 0.0));
  }
  return sum / 9.0;
}

vec4 sunlit(float share) {
  return vec4(texture(albedoMap, coordinate).rgb * (0.2 + share * max(dot(normalize(normal), kToSun), 0.0)), 1.0);
}

vec3 bumpedNormal(vec4 detail) { return normalize(normalize(normal) + 0.4 * (detail.xyz - 0.5)); }
