#version 450
#extension GL_GOOGLE_include_directive : require
// Samples an ordinary descriptor, with no descriptor indexing.

#include "probe.glsl"

layout(set = 0, binding = 0) uniform sampler2D image;

void main() {
    color = textureLod(image, probe.at.xy, probe.level);
}
