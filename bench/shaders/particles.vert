#version 450

layout(push_constant) uniform Step {
  vec3 gravity;
  float seconds;
};
layout(location = 0) in vec4 positionAndLife;
layout(location = 1) in vec4 velocityAndMass;
layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out vec4 nextPositionAndLife;
layout(location = 1, xfb_buffer = 0, xfb_offset = 16) out vec4 nextVelocityAndMass;

void main() {
  vec3 position = positionAndLife.xyz;
  vec3 velocity = velocityAndMass.xyz;
  float life = positionAndLife.w;
  float mass = velocityAndMass.w;
  if (life <= 0.0) {
    position = vec3(0.0);
    velocity = vec3(velocity.x, 8.0, velocity.z);
    life = 5.0;
  } else if (position.y < -8.0 && velocity.y < 0.0) {
    velocity.y *= -0.6;
  }
  vec3 pull = -position * inversesqrt(dot(position, position) + 1.0);
  velocity += seconds * (gravity + (4.0 * pull - 0.3 * velocity) / mass);
  nextPositionAndLife = vec4(position + seconds * velocity, life - seconds);
  nextVelocityAndMass = vec4(velocity, mass);
  gl_PointSize = 1.0;
}
