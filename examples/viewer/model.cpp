#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <glm/gtc/quaternion.hpp>
#include <glm/gtc/type_ptr.hpp>
#include <set>

#include "accessor.h"
#include "gltf.h"

namespace {

// Keeps an image encoded. One in a buffer view is read later, once its range is checked.
bool keep_encoded(tinygltf::Image* image, int, std::string*, std::string*, int, int, const unsigned char* bytes,
                  int size, void*) {
  if (image->bufferView == -1) image->image.assign(bytes, bytes + size);
  return true;
}

// A message of tinygltf's can quote a whole data URI.
std::string trimmed(std::string text) {
  constexpr size_t kLongest = 2000;
  return text.size() > kLongest ? text.substr(0, kLongest) + "..." : text.erase(text.find_last_not_of(" \n") + 1);
}

std::string read_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file || !std::filesystem::is_regular_file(path)) throw std::runtime_error("it is not a file that can be read");
  const auto size = std::filesystem::file_size(path);
  if (size > UINT32_MAX) throw std::runtime_error("it is larger than 4 GiB");
  std::string bytes(size, 0);
  if (!file.read(bytes.data(), std::streamsize(size))) throw std::runtime_error("reading it failed");
  return bytes;
}

tinygltf::Model parse(const std::string& path) {
  std::string file = read_file(path);
  const std::string folder = std::filesystem::absolute(path).parent_path().string();
  mend_for_tinygltf(file, folder);
  if (file.size() > UINT32_MAX) throw std::runtime_error("it is larger than 4 GiB");
  const auto bytes = reinterpret_cast<const unsigned char*>(file.data());
  const auto size = unsigned(file.size());

  tinygltf::TinyGLTF parser;
  parser.SetImageLoader(keep_encoded, nullptr);
  tinygltf::Model gltf;
  std::string error, warning;
  const bool parsed = is_binary(file) ? parser.LoadBinaryFromMemory(&gltf, &error, &warning, bytes, size, folder)
                                      : parser.LoadASCIIFromString(&gltf, &error, &warning, file.data(), size, folder);

  // This comes first, as it is often why a file did not parse.
  const std::set<std::string> supported{"EXT_texture_webp", "KHR_materials_unlit", "KHR_mesh_quantization",
                                        "KHR_texture_basisu", "KHR_texture_transform"};
  for (const std::string& extension : gltf.extensionsRequired) {
    if (!supported.count(extension)) throw std::runtime_error("it needs " + extension + ", which the viewer lacks");
  }
  if (!parsed) throw std::runtime_error("it is not valid glTF: " + trimmed(warning + error));
  if (gltf.asset.version.rfind("2.", 0) != 0) throw std::runtime_error("it is glTF " + gltf.asset.version + ", not 2");
  // After these errors tinygltf goes on, without the part that had them.
  if (!(warning + error).empty()) std::fprintf(stderr, "viewer: %s: %s\n", path.c_str(), trimmed(warning + error).c_str());
  return gltf;
}

// The nodes of the default scene, or without scenes all that have no parent.
std::vector<int> roots(const tinygltf::Model& gltf) {
  if (!gltf.scenes.empty()) return at(gltf.scenes, std::max(gltf.defaultScene, 0), "scene").nodes;
  std::set<int> orphans;
  for (size_t i = 0; i < gltf.nodes.size(); i++) orphans.insert(int(i));
  for (const auto& node : gltf.nodes) {
    for (int child : node.children) orphans.erase(child);
  }
  return {orphans.begin(), orphans.end()};
}

glm::dmat4 local_transform(const tinygltf::Node& node) {
  if (node.matrix.size() == 16) return glm::make_mat4(node.matrix.data());
  glm::dmat4 m(1);
  if (node.translation.size() == 3) m = glm::translate(m, glm::make_vec3(node.translation.data()));
  if (const auto& r = node.rotation; r.size() == 4) m *= glm::mat4_cast(glm::dquat(r[3], r[0], r[1], r[2]));
  if (node.scale.size() == 3) m = glm::scale(m, glm::make_vec3(node.scale.data()));
  return m;
}

void place(Draw draw, const glm::mat4& transform, Model& model) {
  const Box local = draw.bounds;
  draw.transform = transform;
  draw.bounds = {};
  for (int corner = 0; corner < 8; corner++) {
    const glm::vec3 point = glm::mix(local.low, local.high, glm::bvec3(corner & 1, corner & 2, corner & 4));
    draw.bounds.add(transform * glm::vec4(point, 1));
  }
  model.bounds.add(draw.bounds.low);
  model.bounds.add(draw.bounds.high);
  model.draws.push_back(draw);
}

void add_nodes(const tinygltf::Model& gltf, Model& model) {
  std::map<int, std::vector<Draw>> meshes;  // each is read once, however many nodes show it
  std::set<int> seen;
  std::vector<std::pair<int, glm::dmat4>> queue;  // nodes, with their parent's transform
  for (int root : roots(gltf)) queue.emplace_back(root, 1);
  for (size_t i = 0; i < queue.size(); i++) {
    const int index = queue[i].first;
    const auto& node = at(gltf.nodes, index, "node");
    if (!seen.insert(index).second) {
      throw std::runtime_error("node " + std::to_string(index) + " has two parents, or is its own ancestor");
    }
    const glm::dmat4 transform = queue[i].second * local_transform(node);
    for (int child : node.children) queue.emplace_back(child, transform);
    if (node.mesh == -1) continue;
    if (!meshes.count(node.mesh)) meshes[node.mesh] = add_mesh(gltf, at(gltf.meshes, node.mesh, "mesh"), model);
    for (const Draw& draw : meshes[node.mesh]) place(draw, transform, model);
  }
}

}  // namespace

Model load_model(const std::string& path) try {
  const tinygltf::Model gltf = parse(path);
  Model model;
  add_materials(gltf, model);
  add_nodes(gltf, model);
  if (model.draws.empty()) throw std::runtime_error("its scene has nothing to draw");
  if (!std::isfinite(model.bounds.radius())) throw std::runtime_error("its scene is too large for floats");
  return model;
} catch (const std::exception& e) {
  throw std::runtime_error(path + ": " + e.what());
}
