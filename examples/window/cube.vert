#version 450

layout(push_constant) uniform Constants { float angle, aspect; uint slot; };

layout(location = 0) in vec3 position;
layout(location = 1) in vec2 uv;
layout(location = 0) out vec2 out_uv;

mat2 turn(float a) { return mat2(cos(a), sin(a), -sin(a), cos(a)); }

void main() {
    vec3 p = position;
    p.zx = turn(angle) * p.zx;
    p.yz = turn(0.45) * p.yz;  // seen from a little above
    float distance = 6.0 - p.z;
    gl_Position = vec4(3.0 * p.x / aspect, -3.0 * p.y, distance - 1.0, distance);
    out_uv = uv;
}
