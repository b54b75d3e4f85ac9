#version 450
#extension GL_GOOGLE_include_directive : require
// Samples a built-in slot by its name, with both options of the include set.

#define VKDEPOT_SET 1
#define VKDEPOT_NO_CUBE_ARRAYS
#include "vkdepot.glsl"
#include "probe.glsl"

const uint slots[] = {VKDEPOT_FALLBACK, VKDEPOT_BASE, VKDEPOT_NORMAL, VKDEPOT_SPECULAR};

void main() {
    color = texture(vkdepot_2d(slots[probe.slot], VKDEPOT_NEAREST_CLAMP), probe.at.xy);
}
