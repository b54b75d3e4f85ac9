// Valid glTF that tinygltf misreads or refuses, rewritten into a form that it reads.
#include <cstdint>
#include <cstring>
#include <nlohmann/json.hpp>

#include "gltf.h"

namespace {

using nlohmann::json;

// What is missing or of the wrong type counts as empty. tinygltf says what is wrong with it.
template <class Visit>
void for_each(json& object, const char* list, Visit visit) {
  if (!object.contains(list) || !object[list].is_array()) return;
  for (json& item : object[list]) visit(item);
}

// tinygltf takes a data URI of a type that it does not know for a file's name, and
// a plus in a name for a space. vkdepot goes by an image's contents, not its type.
void mend_uri(json& object) {
  if (!object.contains("uri") || !object["uri"].is_string()) return;
  auto& uri = object["uri"].get_ref<std::string&>();
  if (uri.rfind("data:", 0) != 0) {
    for (size_t at = 0; (at = uri.find('+', at)) != std::string::npos;) uri.replace(at, 1, "%2B");
  } else if (const size_t end = uri.find(";base64,"); end != std::string::npos) {
    uri.replace(0, end, "data:application/octet-stream");
  }
}

// tinygltf allows an attribute to have no buffer view, but not indices.
void mend_indices(json& primitive) {
  if (!primitive.contains("indices") || !primitive.contains("attributes")) return;
  if (!primitive["indices"].is_number_integer() || !primitive["attributes"].is_object()) return;
  primitive["attributes"][kIndices] = primitive["indices"];
  primitive.erase("indices");
}

std::string mend_json(const std::string& text) {
  json root = json::parse(text, nullptr, false);
  if (root.is_discarded()) return text;
  for_each(root, "buffers", mend_uri);
  for_each(root, "images", mend_uri);
  for_each(root, "meshes", [](json& mesh) { for_each(mesh, "primitives", mend_indices); });
  return root.dump();
}

// The start of a binary file, up to the text of its first chunk.
struct Header {
  uint32_t magic, version, file_size, json_size, json_type;
};

}  // namespace

bool is_binary(const std::string& file) { return file.compare(0, 4, "glTF") == 0; }

void mend_for_tinygltf(std::string& file) {
  if (!is_binary(file)) {
    file = mend_json(file);
    return;
  }
  Header header;
  if (file.size() < sizeof header) return;
  std::memcpy(&header, file.data(), sizeof header);
  if (header.json_size > file.size() - sizeof header) return;
  std::string text = mend_json(file.substr(sizeof header, header.json_size));
  text.append(-text.size() % 4, ' ');
  file.replace(sizeof header, header.json_size, text);
  header.file_size += uint32_t(text.size()) - header.json_size;
  header.json_size = uint32_t(text.size());
  std::memcpy(file.data(), &header, sizeof header);
}
