#version 450
// Copies words out of a uniform buffer of up to 1 KiB.
layout(local_size_x = 16) in;
layout(binding = 0) uniform Source { uvec4 source[64]; };
layout(binding = 1) writeonly buffer Result { uint result[]; };
layout(push_constant) uniform Constants { uint words; };

void main() {
    for (uint i = gl_LocalInvocationIndex; i < words; i += 16) result[i] = source[i / 4][i % 4];
}
