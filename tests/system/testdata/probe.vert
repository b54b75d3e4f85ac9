#version 450
layout(location = 0) in vec4 tint;
layout(location = 0) flat out vec4 color;

void main() {
  color = tint;
  gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4.0 - 1.0, 0.0, 1.0);
}
