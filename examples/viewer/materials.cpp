#include <cmath>
#include <cstdio>
#include <glm/gtc/type_ptr.hpp>

#include "accessor.h"
#include "gltf.h"

namespace {

// An extension's property, or a null value.
const tinygltf::Value& property(const tinygltf::ExtensionMap& extensions, const char* extension, const char* name) {
  static const tinygltf::Value none;
  auto found = extensions.find(extension);
  return found != extensions.end() && found->second.IsObject() ? found->second.Get(name) : none;
}

double number(const tinygltf::Value& value, double otherwise) {
  return value.IsNumber() ? value.GetNumberAsDouble() : otherwise;
}

glm::vec2 pair(const tinygltf::Value& value, double otherwise) {
  if (value.ArrayLen() != 2) return glm::vec2(otherwise);
  return {number(value.Get(0), otherwise), number(value.Get(1), otherwise)};
}

uint16_t address_mode(int wrap) {
  if (wrap == TINYGLTF_TEXTURE_WRAP_CLAMP_TO_EDGE) return VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
  if (wrap == TINYGLTF_TEXTURE_WRAP_MIRRORED_REPEAT) return VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT;
  return VK_SAMPLER_ADDRESS_MODE_REPEAT;
}

struct MaterialReader {
  const tinygltf::Model& gltf;
  std::vector<Texture>& textures;
  std::map<std::pair<int, bool>, int> known;  // textures, by image and colour space

  // Gives -1 for an image whose file is missing.
  int texture(int index, bool srgb) {
    if (auto found = known.find({index, srgb}); found != known.end()) return found->second;
    const auto& image = at(gltf.images, index, "image");
    Texture texture{image.uri.empty() ? "image " + std::to_string(index) : image.uri, image.image, srgb};
    if (image.bufferView != -1) {
      const size_t size = at(gltf.bufferViews, image.bufferView, "buffer view").byteLength;
      const unsigned char* bytes = view_bytes(gltf, image.bufferView, 0, size);
      texture.file.assign(bytes, bytes + size);
    }
    if (texture.file.empty()) return -1;
    textures.push_back(std::move(texture));
    return known[{index, srgb}] = int(textures.size() - 1);
  }

  template <class TextureInfo>
  Map map(const TextureInfo& info, bool srgb) {
    Map map;
    if (info.index == -1) return map;
    const auto& t = at(gltf.textures, info.index, "texture");
    int source = t.source;
    for (const char* extension : {"EXT_texture_webp", "KHR_texture_basisu"}) {
      source = int(number(property(t.extensions, extension, "source"), source));
    }
    if (source != -1) map.texture = texture(source, srgb);
    if (t.sampler != -1) {
      const auto& sampler = at(gltf.samplers, t.sampler, "sampler");
      map.nearest = sampler.magFilter == TINYGLTF_TEXTURE_FILTER_NEAREST;
      map.wrap_u = address_mode(sampler.wrapS);
      map.wrap_v = address_mode(sampler.wrapT);
    }

    auto transform = [&](const char* name) { return property(info.extensions, "KHR_texture_transform", name); };
    const glm::vec2 offset = pair(transform("offset"), 0), scale = pair(transform("scale"), 1);
    const double angle = number(transform("rotation"), 0), cos = std::cos(angle), sin = std::sin(angle);
    map.u = {cos * scale.x, sin * scale.y, offset.x, 0};
    map.v = {-sin * scale.x, cos * scale.y, offset.y, 0};
    const int set = number(transform("texCoord"), info.texCoord);
    if (set > 1) std::fprintf(stderr, "viewer: a texture wants TEXCOORD_%d, and gets TEXCOORD_1\n", set);
    map.uv_set = set > 0;
    return map;
  }

  Material material(const tinygltf::Material& in) {
    const auto& pbr = in.pbrMetallicRoughness;
    Material out{};
    out.maps[kColor] = map(pbr.baseColorTexture, true);
    out.maps[kMetalRough] = map(pbr.metallicRoughnessTexture, false);
    out.maps[kNormal] = map(in.normalTexture, false);
    out.maps[kOcclusion] = map(in.occlusionTexture, false);
    out.maps[kEmissive] = map(in.emissiveTexture, true);
    out.color = pbr.baseColorFactor.size() == 4 ? glm::make_vec4(pbr.baseColorFactor.data()) : glm::dvec4(1);
    out.emissive = in.emissiveFactor.size() == 3 ? glm::make_vec3(in.emissiveFactor.data()) : glm::dvec3(0);
    out.cutoff = float(in.alphaCutoff);
    out.metallic = float(pbr.metallicFactor);
    out.roughness = float(pbr.roughnessFactor);
    out.normal_scale = float(in.normalTexture.scale);
    out.occlusion = float(in.occlusionTexture.strength);
    out.alpha = in.alphaMode == "MASK" ? Alpha::kMask : in.alphaMode == "BLEND" ? Alpha::kBlend : Alpha::kOpaque;
    out.unlit = in.extensions.count("KHR_materials_unlit") != 0;
    out.double_sided = in.doubleSided;
    return out;
  }
};

}  // namespace

void add_materials(const tinygltf::Model& gltf, Model& model) {
  MaterialReader reader{gltf, model.textures, {}};
  for (const auto& material : gltf.materials) model.materials.push_back(reader.material(material));
  model.materials.push_back(reader.material({}));
}
