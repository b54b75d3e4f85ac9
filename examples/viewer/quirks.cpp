// Valid glTF that tinygltf misreads or refuses, rewritten into a form that it reads.
#include <cctype>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "gltf.h"

namespace {

namespace fs = std::filesystem;
using nlohmann::json;

// What is missing or of the wrong type counts as empty. tinygltf says what is wrong with it.
template <class Visit>
void for_each(json& object, const char* list, Visit visit) {
  if (!object.contains(list) || !object[list].is_array()) return;
  for (json& item : object[list]) visit(item);
}

// An integer may be written as 4.0. The depth is limited because tinygltf recurses.
void mend_numbers(json& value, int depth) {
  if (depth > 256) throw std::runtime_error("its JSON is nested more than 256 deep");
  if (value.is_structured()) {
    for (json& item : value) mend_numbers(item, depth + 1);
  } else if (value.is_number_float()) {
    const double number = value;
    if (number == std::trunc(number) && std::abs(number) <= INT32_MAX) value = int(number);
  }
}

// A percent sign without two digits stands for itself.
std::string decode(const std::string& uri) {
  auto is_digit = [&](size_t at) { return at < uri.size() && std::isxdigit(static_cast<unsigned char>(uri[at])); };
  std::string text;
  for (size_t i = 0; i < uri.size(); i++) {
    const bool is_escape = uri[i] == '%' && is_digit(i + 1) && is_digit(i + 2);
    text += is_escape ? char(std::stoi(uri.substr(i + 1, 2), nullptr, 16)) : uri[i];
    i += is_escape ? 2 : 0;
  }
  return text;
}

// tinygltf would take a plus for a space.
std::string encode(const std::string& name) {
  std::string uri;
  for (const unsigned char c : name) {
    constexpr char kDigits[] = "0123456789ABCDEF";
    uri += c == '%' || c == '+' || c > 127 ? std::string{'%', kDigits[c / 16], kDigits[c % 16]} : std::string(1, char(c));
  }
  return uri;
}

// Returns the size of what a buffer or an image names, or zero if that is not known.
uintmax_t mend_uri(json& object, const fs::path& folder) {
  if (!object.contains("uri") || !object["uri"].is_string()) return 0;
  const std::string uri = decode(object["uri"]);
  if (uri.rfind("data:", 0) != 0) {
    object["uri"] = encode(uri);
    std::error_code absent;
    if (fs::is_directory(folder / uri, absent)) throw std::runtime_error("\"" + uri + "\" is a folder, not a file");
    const uintmax_t size = fs::file_size(folder / uri, absent);
    return absent ? 0 : size;
  }
  // tinygltf knows few media types, and vkdepot goes by an image's contents.
  const size_t comma = uri.find(',');
  if (comma == std::string::npos || comma < 7 || uri.compare(comma - 7, 7, ";base64") != 0) {
    throw std::runtime_error("a data URI is not in base64");
  }
  object["uri"] = "data:application/octet-stream;base64," + uri.substr(comma + 1);
  return (uri.find_last_not_of('=') - comma) * 3 / 4;
}

// A buffer may be shorter than its file.
void mend_buffer(json& buffer, const fs::path& folder) {
  const uintmax_t size = mend_uri(buffer, folder);
  if (size > 0 && buffer["byteLength"].is_number_integer() && buffer["byteLength"] < size) buffer["byteLength"] = size;
}

// tinygltf allows an attribute to have no buffer view, but not indices.
void mend_indices(json& primitive) {
  if (!primitive.contains("indices") || !primitive.contains("attributes")) return;
  if (!primitive["indices"].is_number_integer() || !primitive["attributes"].is_object()) return;
  primitive["attributes"][kIndices] = primitive["indices"];
  primitive.erase("indices");
}

std::string mend_json(const std::string& text, const fs::path& folder) {
  json root = json::parse(text, nullptr, false);
  if (root.is_discarded()) return text;
  mend_numbers(root, 0);
  for_each(root, "buffers", [&](json& buffer) { mend_buffer(buffer, folder); });
  for_each(root, "images", [&](json& image) { mend_uri(image, folder); });
  for_each(root, "meshes", [](json& mesh) { for_each(mesh, "primitives", mend_indices); });
  return root.dump(-1, ' ', false, json::error_handler_t::replace);
}

// The start of a binary file, up to the text of its first chunk.
struct Header {
  uint32_t magic, version, file_size, json_size, json_type;
};

// tinygltf takes any second chunk for the buffer, and refuses an empty one.
bool is_buffer(std::string_view chunk) {
  using namespace std::string_view_literals;
  return chunk.size() > 8 && chunk.substr(0, 4) != "\0\0\0\0"sv && chunk.substr(4, 4) == "BIN\0"sv;
}

}  // namespace

bool is_binary(const std::string& file) { return file.compare(0, 4, "glTF") == 0; }

void mend_for_tinygltf(std::string& file, const std::string& folder) {
  if (!is_binary(file)) {
    file = mend_json(file, folder);
    return;
  }
  Header header;
  if (file.size() < sizeof header) return;
  std::memcpy(&header, file.data(), sizeof header);
  if (header.file_size > file.size() || sizeof header + header.json_size > header.file_size) return;
  const size_t json_end = sizeof header + header.json_size;
  file.resize(is_buffer(std::string_view(file).substr(json_end)) ? header.file_size : json_end);

  std::string text = mend_json(file.substr(sizeof header, header.json_size), folder);
  text.append(-text.size() % 4, ' ');
  file.replace(sizeof header, header.json_size, text);
  header.file_size = uint32_t(file.size());
  header.json_size = uint32_t(text.size());
  std::memcpy(file.data(), &header, sizeof header);
}
