#version 450
// Copies words out of a storage buffer.
layout(local_size_x = 16) in;
layout(binding = 0) readonly buffer Source { uint source[]; };
layout(binding = 1) writeonly buffer Result { uint result[]; };
layout(push_constant) uniform Constants { uint words; };

void main() {
    for (uint i = gl_LocalInvocationIndex; i < words; i += 16) result[i] = source[i];
}
