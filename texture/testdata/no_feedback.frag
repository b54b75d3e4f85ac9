#version 450
#extension GL_GOOGLE_include_directive : require
// The sampling macro, for a device without fragmentStoresAndAtomics.

#define VKDEPOT_NO_FEEDBACK
#include "vkdepot.glsl"
#include "probe.glsl"

void main() {
    color = vkdepot_sample_2d(probe.slot, VKDEPOT_LINEAR_REPEAT, gl_FragCoord.xy * probe.at.xy);
}
