#version 450

layout(binding = 0) uniform sampler2D picture;
layout(binding = 1) buffer Result { uint texels[]; };
layout(push_constant) uniform Push { uint index; };

void main() { texels[index] = packUnorm4x8(textureLod(picture, vec2(0.5), 0)); }
