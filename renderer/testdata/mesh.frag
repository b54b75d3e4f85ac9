#version 450
// Spreads a surface over five attachments, each of which shows in the lit picture.
layout(binding = 0) uniform Material { vec4 albedo; };
layout(location = 0) in vec3 normal;
layout(location = 0) out vec4 targets[5];

void main() {
    targets[0] = vec4(albedo.r);
    targets[1] = vec4(albedo.g);
    targets[2] = vec4(albedo.b);
    targets[3] = vec4(normal, 0);
    targets[4] = vec4(2); // a gain that only a float format holds
}
