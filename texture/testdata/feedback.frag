#version 450
#extension GL_GOOGLE_include_directive : require
// Samples with feedback. probe.at.xy is how far the coordinates go across a pixel.

#include "vkdepot.glsl"
#include "probe.glsl"

void main() {
    vec2 uv = gl_FragCoord.xy * probe.at.xy;
    vec3 direction = vec3(1, 2 * uv - 1 / 64.0);
    switch (probe.kind) {
    case 0: color = vkdepot_sample_2d(probe.slot, VKDEPOT_LINEAR_REPEAT, uv); break;
    case 1: color = vkdepot_sample_2d_array(probe.slot, VKDEPOT_LINEAR_REPEAT, vec3(uv, 1)); break;
    case 2: color = vkdepot_sample_cube(probe.slot, VKDEPOT_LINEAR_REPEAT, direction); break;
    default: color = vkdepot_sample_cube_array(probe.slot, VKDEPOT_LINEAR_REPEAT, vec4(direction.yxz, 1));
    }
}
