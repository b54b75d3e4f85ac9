#version 450

layout(push_constant) uniform Push { vec4 color; float depth; };
layout(location = 0) out vec4 first;
layout(location = 1) out vec4 second;

void main() {
	first = color;
	second = color.bgra;
}
