// One end of a particle's line, as capture writes it. The water flows along +x, and y is up.
layout(location = 0, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 32) out vec4 nextPositionAndAge;
layout(location = 1, xfb_buffer = 0, xfb_offset = 16) out vec4 nextVelocityAndShade;
