#version 450

// One instance is one rectangle of whole pixels; see quad in batch.go.
layout(location = 0) in ivec4 area;
layout(location = 1) in ivec4 source;
layout(location = 2) in uvec4 params;

layout(set = 0, binding = 0) uniform View { ivec2 origin, size; } view;

layout(location = 0) flat out ivec4 out_area;
layout(location = 1) flat out ivec4 out_source;
layout(location = 2) flat out uvec4 out_params;

void main() {
	out_area = area - view.origin.xyxy;
	out_source = source;
	out_params = params;
	// Fragments find their place from gl_FragCoord, so clamping distorts nothing.
	ivec2 corner = ivec2((gl_VertexIndex & 1) == 0 ? out_area.x : out_area.z, gl_VertexIndex < 2 ? out_area.y : out_area.w);
	gl_Position = vec4(2 * vec2(clamp(corner, ivec2(0), view.size)) / vec2(view.size) - 1, 0, 1);
}
