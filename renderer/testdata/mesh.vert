#version 450
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec3 surfaceNormal;

void main() {
    gl_Position = vec4(position, 1);
    surfaceNormal = normal;
}
