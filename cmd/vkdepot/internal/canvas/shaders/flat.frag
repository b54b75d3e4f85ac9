#version 450

layout(location = 0) flat in ivec4 area;
layout(location = 1) flat in ivec4 source; // a glyph's place in the atlas, or a radius
layout(location = 2) flat in uvec4 params; // shape, colour
layout(location = 0) out vec4 color;

layout(set = 0, binding = 1) uniform sampler2D atlas;

const uint GLYPH = 1, CORNERS = 2;
const int OVERSAMPLE = 3;

void main() {
	ivec2 pixel = ivec2(gl_FragCoord.xy) - area.xy;
	float coverage = 1;
	if (params.x == GLYPH) {
		coverage = 0;
		for (int i = 0; i < OVERSAMPLE; i++)
			coverage += texelFetch(atlas, source.xy + ivec2(pixel.x * OVERSAMPLE + i, pixel.y), 0).r / OVERSAMPLE;
	} else if (params.x == CORNERS) {
		vec2 middle = vec2(area.zw - area.xy) / 2;
		vec2 beyond = max(abs(vec2(pixel) + 0.5 - middle) - (middle - source.x), 0);
		coverage = clamp(length(beyond) - source.x + 0.5, 0, 1);
	}
	color = round(unpackUnorm4x8(params.y) * coverage * 255) / 255;
}
