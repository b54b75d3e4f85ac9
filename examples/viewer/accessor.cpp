#include "accessor.h"

#include <algorithm>
#include <cstring>
#include <limits>

namespace {

template <class T>
double load(const unsigned char* bytes, bool normalized) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return normalized ? std::max(double(value) / std::numeric_limits<T>::max(), -1.0) : value;
}

// Reads count elements from a buffer view.
std::vector<double> read(const tinygltf::Model& gltf, int view, size_t offset, size_t count, size_t width,
                         int component, bool normalized) {
  double (*number)(const unsigned char*, bool);
  switch (component) {
    case TINYGLTF_COMPONENT_TYPE_BYTE: number = load<int8_t>; break;
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE: number = load<uint8_t>; break;
    case TINYGLTF_COMPONENT_TYPE_SHORT: number = load<int16_t>; break;
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT: number = load<uint16_t>; break;
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT: number = load<uint32_t>; break;
    case TINYGLTF_COMPONENT_TYPE_FLOAT: number = load<float>, normalized = false; break;
    default: throw std::runtime_error("there is no component type " + std::to_string(component));
  }
  const size_t size = tinygltf::GetComponentSizeInBytes(component);
  const size_t stride = std::max(at(gltf.bufferViews, view, "buffer view").byteStride, width * size);
  const unsigned char* bytes = view_bytes(gltf, view, offset, (count - 1) * stride + width * size);
  std::vector<double> numbers(count * width);
  for (size_t i = 0; i < numbers.size(); i++) {
    numbers[i] = number(bytes + i / width * stride + i % width * size, normalized);
  }
  return numbers;
}

}  // namespace

const unsigned char* view_bytes(const tinygltf::Model& gltf, int view, size_t offset, size_t size) {
  const auto& v = at(gltf.bufferViews, view, "buffer view");
  const auto& data = at(gltf.buffers, v.buffer, "buffer").data;
  if (v.byteOffset > data.size() || v.byteLength > data.size() - v.byteOffset) {
    throw std::runtime_error("buffer view " + std::to_string(view) + " reaches past the end of its buffer");
  }
  if (offset > v.byteLength || size > v.byteLength - offset) {
    throw std::runtime_error("an accessor reaches past the end of buffer view " + std::to_string(view));
  }
  return data.data() + v.byteOffset + offset;
}

Elements read_accessor(const tinygltf::Model& gltf, int accessor) {
  const auto& a = at(gltf.accessors, accessor, "accessor");
  const std::string name = "accessor " + std::to_string(accessor);
  // Without a buffer view it is all zeros, and nothing else bounds its size.
  if (a.count == 0 || a.count > (a.bufferView < 0 ? 1u << 24 : UINT32_MAX)) {
    throw std::runtime_error(name + " has " + std::to_string(a.count) + " elements");
  }
  Elements out{a.count, size_t(tinygltf::GetNumComponentsInType(a.type)), {}};
  if (a.bufferView >= 0) {
    out.numbers = read(gltf, a.bufferView, a.byteOffset, a.count, out.width, a.componentType, a.normalized);
  }
  out.numbers.resize(a.count * out.width);

  const auto& s = a.sparse;
  if (!s.isSparse || s.count <= 0) return out;
  auto places = read(gltf, s.indices.bufferView, s.indices.byteOffset, s.count, 1, s.indices.componentType, false);
  auto values = read(gltf, s.values.bufferView, s.values.byteOffset, s.count, out.width, a.componentType, a.normalized);
  for (size_t i = 0; i < places.size(); i++) {
    if (!(places[i] >= 0 && places[i] < a.count)) throw std::runtime_error(name + " has a sparse index out of range");
    std::copy_n(&values[i * out.width], out.width, &out.numbers[size_t(places[i]) * out.width]);
  }
  return out;
}
