#include <cmath>
#include <numeric>

#include "accessor.h"
#include "gltf.h"

namespace {

// Fills one field of the vertices, which keep their default if the attribute is missing.
template <class Field>
void read_attribute(const tinygltf::Model& gltf, const tinygltf::Primitive& primitive, const std::string& name,
                    Field Vertex::*field, std::vector<Vertex>& vertices) {
  auto found = primitive.attributes.find(name);
  if (found == primitive.attributes.end()) return;
  const Elements in = read_accessor(gltf, found->second);
  if (vertices.empty()) vertices.resize(in.count);
  const bool is_rgb = name == "COLOR_0" && in.width == 3;
  if (int(in.width) != Field::length() && !is_rgb) throw std::runtime_error(name + " has the wrong type");
  if (in.count != vertices.size()) throw std::runtime_error(name + " and POSITION differ in their counts");
  for (size_t i = 0; i < in.numbers.size(); i++) {
    if (name == "POSITION" && !std::isfinite(in.numbers[i])) throw std::runtime_error("a POSITION is not finite");
    (vertices[i / in.width].*field)[int(i % in.width)] = float(in.numbers[i]);
  }
}

std::vector<uint32_t> read_indices(const tinygltf::Model& gltf, const tinygltf::Primitive& primitive, size_t vertex_count) {
  std::vector<uint32_t> indices;
  auto found = primitive.attributes.find(kIndices);
  if (found == primitive.attributes.end()) {
    indices.resize(vertex_count);
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
  }
  const int accessor = found->second;
  for (double index : read_accessor(gltf, accessor).numbers) {
    if (!(index >= 0 && index < vertex_count)) {
      throw std::runtime_error("accessor " + std::to_string(accessor) + " has an index past the last vertex");
    }
    indices.push_back(uint32_t(index));
  }
  return indices;
}

// Appends a primitive's indices as a list, with strips, loops and fans taken apart.
VkPrimitiveTopology append_list(int mode, const std::vector<uint32_t>& in, std::vector<uint32_t>& out) {
  const size_t n = in.size();
  switch (mode) {
    case TINYGLTF_MODE_POINTS:
      out.insert(out.end(), in.begin(), in.end());
      return VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    case TINYGLTF_MODE_LINE:
      out.insert(out.end(), in.begin(), in.end());
      return VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
    case TINYGLTF_MODE_LINE_LOOP:
      out.insert(out.end(), {in.back(), in.front()});
      [[fallthrough]];
    case TINYGLTF_MODE_LINE_STRIP:
      for (size_t i = 1; i < n; i++) out.insert(out.end(), {in[i - 1], in[i]});
      return VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
    case TINYGLTF_MODE_TRIANGLES:
      out.insert(out.end(), in.begin(), in.end());
      return VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    case TINYGLTF_MODE_TRIANGLE_STRIP:
      for (size_t i = 2; i < n; i++) out.insert(out.end(), {in[i - 2 + i % 2], in[i - 1 - i % 2], in[i]});
      return VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    case TINYGLTF_MODE_TRIANGLE_FAN:
      for (size_t i = 2; i < n; i++) out.insert(out.end(), {in[0], in[i - 1], in[i]});
      return VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  }
  throw std::runtime_error("there is no primitive mode " + std::to_string(mode));
}

}  // namespace

std::vector<Draw> add_mesh(const tinygltf::Model& gltf, const tinygltf::Mesh& mesh, Model& model) {
  std::vector<Draw> draws;
  for (const auto& primitive : mesh.primitives) {
    std::vector<Vertex> vertices;
    read_attribute(gltf, primitive, "POSITION", &Vertex::position, vertices);
    if (vertices.empty()) continue;  // glTF says to skip it
    read_attribute(gltf, primitive, "NORMAL", &Vertex::normal, vertices);
    read_attribute(gltf, primitive, "TEXCOORD_0", &Vertex::uv0, vertices);
    read_attribute(gltf, primitive, "TEXCOORD_1", &Vertex::uv1, vertices);
    read_attribute(gltf, primitive, "COLOR_0", &Vertex::color, vertices);

    Draw draw{};
    if (primitive.material != -1) at(gltf.materials, primitive.material, "material");
    draw.material = uint32_t(primitive.material != -1 ? primitive.material : gltf.materials.size());
    draw.first_vertex = uint32_t(model.vertices.size());
    draw.first_index = uint32_t(model.indices.size());
    draw.topology = append_list(primitive.mode, read_indices(gltf, primitive, vertices.size()), model.indices);
    draw.index_count = uint32_t(model.indices.size() - draw.first_index);
    for (const Vertex& vertex : vertices) draw.bounds.add(vertex.position);
    model.vertices.insert(model.vertices.end(), vertices.begin(), vertices.end());
    if (draw.index_count > 0) draws.push_back(draw);
  }
  return draws;
}
