#version 450
#extension GL_GOOGLE_include_directive : require
// Samples a slot through the array of any view type.

#include "vkdepot.glsl"
#include "probe.glsl"

const uint samplers[] = {VKDEPOT_LINEAR_REPEAT, VKDEPOT_LINEAR_CLAMP, VKDEPOT_NEAREST_REPEAT, VKDEPOT_NEAREST_CLAMP};

void main() {
    uint s = samplers[probe.sampling];
    switch (probe.kind) {
    case 0: color = textureLod(vkdepot_2d(probe.slot, s), probe.at.xy, probe.level); break;
    case 1: color = textureLod(vkdepot_2d_array(probe.slot, s), probe.at.xyz, probe.level); break;
    case 2: color = textureLod(vkdepot_cube(probe.slot, s), probe.at.xyz, probe.level); break;
    case 3: color = textureLod(vkdepot_cube_array(probe.slot, s), probe.at, probe.level); break;
    default: color = textureLod(vkdepot_3d(probe.slot, s), probe.at.xyz, probe.level);
    }
}
