// Textures side by side, each in a panel of its own.

#include "vkdepot.glsl"

layout(early_fragment_tests) in;

layout(push_constant) uniform Panels {
    vec2 step;  // how far the coordinates go across a pixel
    uint width;  // of a panel, in pixels
    uint slots[5];
} panels;

layout(location = 0) out vec4 color;

void main() {
    uint slot = panels.slots[uint(gl_FragCoord.x) / panels.width];
    color = vkdepot_sample_2d(slot, VKDEPOT_LINEAR_REPEAT, gl_FragCoord.xy * panels.step);
}
