// Draws one layer of one level of a texture into a rectangle.
//
// Each variant defines its view type (VIEW_2D, VIEW_ARRAY, VIEW_CUBE,
// VIEW_CUBE_ARRAY or VIEW_3D), and either TABLE, the macro of vkdepot.glsl to
// sample through, or SAMPLER, the type of an ordinary descriptor. INTEGER marks
// an integer sampler.
//
// Texels are read one by one and mixed in integers. A sampler's own filter is
// missing for some formats, and rounds differently from driver to driver.

#ifdef TABLE
#define VKDEPOT_SET 1
#ifndef VIEW_CUBE_ARRAY
#define VKDEPOT_NO_CUBE_ARRAYS
#endif
#include "vkdepot.glsl"
#define PICTURE TABLE(params.x, VKDEPOT_NEAREST_CLAMP)
#else
layout(set = 1, binding = 0) uniform SAMPLER picture;
#define PICTURE picture
#endif

layout(location = 0) flat in ivec4 area;
layout(location = 1) flat in ivec4 source; // the level's width and height, the level, the layer
layout(location = 2) flat in uvec4 params; // slot, flags
layout(location = 0) out vec4 color;

const uint EXACT = 1, SIGNED = 2, OPAQUE = 4;

// The most texels across that one pixel reads. It matters only without mips.
const int MAX_TAPS = 128;

// direction points at the middle of a texel of a cube's face.
vec3 direction(ivec2 texel, int face) {
	vec2 p = (2 * vec2(texel) + 1) / vec2(source.xy) - 1;
	float side = (face & 1) == 0 ? 1 : -1;
	if (face < 2) return vec3(side, -p.y, -side * p.x);
	if (face < 4) return vec3(p.x, side, side * p.y);
	return vec3(side * p.x, -p.y, side);
}

// fetch returns a texel with channels from 0 to 255.
uvec4 fetch(ivec2 texel) {
#if defined(VIEW_2D)
	vec4 value = vec4(texelFetch(PICTURE, texel, source.z));
#elif defined(VIEW_CUBE)
	vec4 value = vec4(textureLod(PICTURE, direction(texel, source.w), source.z));
#elif defined(VIEW_CUBE_ARRAY)
	vec4 value = vec4(textureLod(PICTURE, vec4(direction(texel, source.w % 6), source.w / 6), source.z));
#else
	vec4 value = vec4(texelFetch(PICTURE, ivec3(texel, source.w), source.z));
#endif
#ifndef INTEGER
	value = 255 * ((params.y & SIGNED) != 0 ? value / 2 + 0.5 : value);
#endif
	if ((params.y & OPAQUE) != 0) value.a = 255;
	return uvec4(clamp(mix(value, vec4(0), isnan(value)), 0, 255) + 0.5);
}

// share is how much of a pixel lies before a texel, out of 256.
int share(int pixel, int pixels, int texel, int texels) {
	return clamp(texel * pixels - pixel * texels, 0, texels) * 256 / texels;
}

void main() {
	ivec2 pixel = ivec2(gl_FragCoord.xy) - area.xy, pixels = area.zw - area.xy, texels = source.xy;
	if ((params.y & EXACT) != 0) {
		color = vec4(fetch(pixel)) / 255;
		return;
	}

	// Each texel weighs as much as it covers of the pixel, times its alpha.
	ivec2 first = pixel * texels / pixels, end = ((pixel + 1) * texels + pixels - 1) / pixels;
	ivec2 stride = (end - first + MAX_TAPS - 1) / MAX_TAPS;
	uvec4 sum = uvec4(0);
	for (int y = first.y; y < end.y; y += stride.y) {
		int height = share(pixel.y, pixels.y, y + stride.y, texels.y) - share(pixel.y, pixels.y, y, texels.y);
		for (int x = first.x; x < end.x; x += stride.x) {
			int width = share(pixel.x, pixels.x, x + stride.x, texels.x) - share(pixel.x, pixels.x, x, texels.x);
			uvec4 texel = fetch(ivec2(x, y));
			sum += uvec4(texel.rgb, 1) * texel.a * uint(width * height);
		}
	}
	const uint FULL = 255u * 256u * 256u;
	uint checker = ((pixel.x ^ pixel.y) & 8) == 0 ? 153 : 102;
	color = vec4(vec3((sum.rgb + checker * (FULL - sum.a) + FULL / 2) / FULL) / 255, 1);
}
