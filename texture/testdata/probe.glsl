// What every probe has: one place to sample, and one colour out.

layout(push_constant) uniform Probe {
    vec4 at;
    vec4 to_rgb[3];
    float level;
    uint slot;
    uint kind;  // a vma.ImageType
    uint sampling;
} probe;

layout(location = 0) out vec4 color;
