#version 450
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 uvs;
layout(location = 3) in vec4 color;

layout(location = 0) out vec3 out_position;
layout(location = 1) out vec3 out_normal;
layout(location = 2) out vec4 out_uvs;
layout(location = 3) out vec4 out_color;

void main() {
    vec4 world = transform * vec4(position, 1);
    gl_Position = view_projection * world;
    gl_PointSize = 1;
    out_position = world.xyz - eye.xyz;
    out_normal = normal * inverse(mat3(transform));
    out_uvs = uvs;
    out_color = color;
}
