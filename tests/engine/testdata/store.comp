#version 450
layout(binding = 0) uniform samplerBuffer texels;
layout(binding = 1, rgba8) writeonly uniform image2D image;

void main() { imageStore(image, ivec2(gl_WorkGroupID.x, 0), texelFetch(texels, int(gl_WorkGroupID.x))); }
