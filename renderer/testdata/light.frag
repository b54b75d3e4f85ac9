#version 450
// Lights the G-buffer from +z, and puts the depth in alpha.
layout(binding = 0) uniform sampler2D targets[5];
layout(binding = 1) uniform sampler2D depth;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 colour;

void main() {
    vec3 albedo = vec3(texture(targets[0], uv).r, texture(targets[1], uv).r, texture(targets[2], uv).r);
    float light = max(texture(targets[3], uv).z, 0) * texture(targets[4], uv).r / 2;
    colour = vec4(albedo * light, texture(depth, uv).r);
}
