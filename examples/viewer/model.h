// A glTF file, checked and flattened into what the viewer draws.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cfloat>
#include <glm/glm.hpp>
#include <string>
#include <vector>

struct Vertex {
  glm::vec3 position{0};
  glm::vec3 normal{0};  // zero for flat shading
  glm::vec2 uv0{0}, uv1{0};
  glm::vec4 color{1};
};

// Map and Material are laid out as in scene.glsl.
struct Map {
  glm::vec4 u{1, 0, 0, 0}, v{0, 1, 0, 0};  // each gives a coordinate from (s, t, 1)
  int32_t texture = -1;                    // in Model::textures; the shader gets a slot here
  uint32_t uv_set = 0, nearest = 0;
  uint16_t wrap_u = VK_SAMPLER_ADDRESS_MODE_REPEAT, wrap_v = VK_SAMPLER_ADDRESS_MODE_REPEAT;
};

enum MapKind { kColor, kMetalRough, kNormal, kOcclusion, kEmissive, kMapKinds };
enum class Alpha : uint32_t { kOpaque, kMask, kBlend };

struct Material {
  Map maps[kMapKinds];
  glm::vec4 color;
  glm::vec3 emissive;
  float cutoff, metallic, roughness, normal_scale, occlusion;
  Alpha alpha;
  uint32_t unlit, double_sided, padding;
};

// An image in one colour space. It stays encoded, for vkdepot to read as needed.
struct Texture {
  std::string name;
  std::vector<unsigned char> file;
  bool srgb;
};

struct Box {
  glm::vec3 low{FLT_MAX}, high{-FLT_MAX};

  void add(glm::vec3 point) { low = glm::min(low, point), high = glm::max(high, point); }
  glm::vec3 center() const { return (low + high) / 2.0f; }
  float radius() const { return glm::distance(low, high) / 2; }
};

struct Draw {
  VkPrimitiveTopology topology;  // a list of points, lines or triangles
  uint32_t first_index, index_count, first_vertex, material;
  glm::mat4 transform;
  Box bounds;
};

struct Model {
  std::vector<Vertex> vertices;
  std::vector<uint32_t> indices;
  std::vector<Texture> textures;
  std::vector<Material> materials;
  std::vector<Draw> draws;
  Box bounds;
};

// Reads a .gltf or .glb file, or throws an error that says what is wrong with it.
Model load_model(const std::string& path);
