#version 450

layout(points) in;
layout(triangle_strip, max_vertices = 12) out;
layout(location = 0) in vec3 centre[];
layout(location = 1) in int pieces[];
layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out vec4 positionAndPiece;

void corner(vec2 offset, int piece) {
  positionAndPiece = vec4(centre[0] + vec3(offset, 0.05 * piece), piece);
  EmitVertex();
}

void main() {
  vec2 arm = vec2(0.2, 0.1);
  for (int piece = 0; piece < pieces[0]; ++piece) {
    vec2 nextArm = vec2(-arm.y, arm.x);
    corner(vec2(0.0), piece);
    corner(arm, piece);
    corner(nextArm, piece);
    EndPrimitive();
    arm = nextArm;
  }
}
