#version 450
#extension GL_GOOGLE_include_directive : require
#define VKDEPOT_NO_CUBE_ARRAYS
#include "vkdepot.glsl"
#include "scene.glsl"

// Hidden pixels must not run the shader, or they would ask for texels too. With
// a mask it has to run first, since it decides whether depth is written.
#ifndef MASKED
layout(early_fragment_tests) in;
#endif

layout(location = 0) in vec3 position;  // from the eye
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 uvs;
layout(location = 3) in vec4 vertex_color;
layout(location = 0) out vec4 out_color;

#define material materials[material_index]

vec2 coordinates(Map map) {
    vec3 st = vec3(map.uv_set == 0 ? uvs.xy : uvs.zw, 1);
    return vec2(dot(map.u.xyz, st), dot(map.v.xyz, st));
}

// The table's samplers repeat or clamp on both axes, so other mixes are folded here.
vec4 sample_map(uint kind) {
    const uint REPEAT = 0, MIRROR = 1, CLAMP = 2;
    Map map = material.maps[kind];
    uvec2 wrap = uvec2(map.wrap & 0xffff, map.wrap >> 16);
    vec2 uv = coordinates(map);
    uv = mix(uv, 1 - abs(mod(uv, 2) - 1), equal(wrap, uvec2(MIRROR)));
    uint filtering = map.nearest == 1 ? VKDEPOT_NEAREST_CLAMP : VKDEPOT_LINEAR_CLAMP;
    if (wrap.x == REPEAT || wrap.y == REPEAT) {
        filtering = map.nearest == 1 ? VKDEPOT_NEAREST_REPEAT : VKDEPOT_LINEAR_REPEAT;
        vec2 edge = 0.5 / textureSize(vkdepot_2d(map.slot, filtering), 0);
        uv = mix(clamp(uv, edge, 1 - edge), uv, equal(wrap, uvec2(REPEAT)));
    }
    return vkdepot_sample_2d(map.slot, filtering, uv);  // which also reports the level that it wanted
}

vec3 direction(vec3 v, vec3 otherwise) { return dot(v, v) > 0 ? normalize(v) : otherwise; }

// Derivatives give the tangents, and a flat normal to a mesh that has none.
vec3 surface_normal(vec3 to_eye) {
    vec3 dx = dFdx(position) / length(position), dy = dFdy(position) / length(position);
    vec3 n = direction(gl_FrontFacing ? normal : -normal, direction(cross(dy, dx), to_eye));
    vec2 uv = coordinates(material.maps[NORMAL]), uv_dx = dFdx(uv), uv_dy = dFdy(uv);
    float handedness = sign(uv_dx.x * uv_dy.y - uv_dy.x * uv_dx.y);
    vec3 along_u = handedness * (dx * uv_dy.y - dy * uv_dx.y), along_v = handedness * (dy * uv_dx.x - dx * uv_dy.x);
    vec3 right = direction(along_u - n * dot(n, along_u), vec3(0));
    vec3 up = -direction(along_v - n * dot(n, along_v), vec3(0));

    vec2 bump = sample_map(NORMAL).xy * 2 - 1;  // a file may have these two channels alone
    return direction(material.normal_scale * (bump.x * right + bump.y * up) + sqrt(max(1 - dot(bump, bump), 0)) * n, n);
}

// Lambert and GGX, for a light that makes a white surface facing it white.
vec3 reflected(vec3 n, vec3 v, vec3 l, vec3 diffuse, vec3 f0, float roughness) {
    vec3 h = direction(v + l, n);
    float nl = max(dot(n, l), 0), nv = max(dot(n, v), 1e-3), nh = max(dot(n, h), 0), a = roughness * roughness;
    float distribution = pow(a / (nh * nh * (a * a - 1) + 1), 2);
    float visibility = 0.5 / mix(2 * nl * nv, nl + nv, a);
    vec3 fresnel = mix(f0, vec3(1), pow(clamp(1 - dot(v, h), 0, 1), 5));
    return nl * (diffuse + fresnel * distribution * visibility);
}

vec3 lit(vec3 color) {
    vec3 v = normalize(-position), n = surface_normal(v);
    vec4 metal_rough = sample_map(METAL_ROUGH);
    float metallic = material.metallic * metal_rough.b, roughness = clamp(material.roughness * metal_rough.g, 0.08, 1);
    vec3 diffuse = color * (1 - metallic), f0 = mix(vec3(0.04), color, metallic);

    vec3 sky = (diffuse * (0.6 + 0.3 * n.y) + f0 * (0.6 + 0.3 * reflect(-v, n).y));
    vec3 light = sky * mix(1, sample_map(OCCLUSION).r, material.occlusion);
    light += 2.0 * reflected(n, v, normalize(vec3(-0.5, 0.7, 0.6)), diffuse, f0, roughness);
    light += 0.7 * reflected(n, v, v, diffuse, f0, roughness);
    light += material.emissive * sample_map(EMISSIVE).rgb;
    return 1 - exp(-light);
}

void main() {
    vec4 color = material.color * vertex_color * sample_map(COLOR);
    out_color = vec4(material.unlit == 1 ? color.rgb : lit(color.rgb), material.alpha == BLEND ? color.a : 1);
#ifdef MASKED
    if (color.a < material.cutoff) discard;
#endif
}
