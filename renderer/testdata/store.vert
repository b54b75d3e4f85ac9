#version 450
// Needs the feature vertexPipelineStoresAndAtomics.
layout(binding = 0) buffer Result { uint result; };

void main() {
    result = 1;
    gl_Position = vec4(0);
}
