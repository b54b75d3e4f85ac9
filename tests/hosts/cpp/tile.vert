#version 450

layout(location = 0) in uint instance_slot;
layout(location = 0) out vec2 uv;
layout(location = 1) flat out uint slot;

const float tiles = 4;

void main() {
  uv = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
  slot = instance_slot;
  gl_Position = vec4(2 * vec2((gl_InstanceIndex + uv.x) / tiles, uv.y) - 1, 0, 1);
}
