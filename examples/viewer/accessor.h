// Reads the binary parts of a glTF file. tinygltf checks none of their indices and
// sizes, so these do, and throw if one is wrong.
#pragma once

#include <tiny_gltf.h>

#include <stdexcept>

template <class T>
const T& at(const std::vector<T>& list, int index, const std::string& kind) {
  if (size_t(index) >= list.size()) throw std::runtime_error("there is no " + kind + " " + std::to_string(index));
  return list[index];
}

// The bytes of a buffer view from an offset on, which must have room for size.
const unsigned char* view_bytes(const tinygltf::Model& gltf, int view, size_t offset, size_t size);

// An accessor's elements, each of width numbers.
struct Elements {
  size_t count, width;
  std::vector<double> numbers;
};

Elements read_accessor(const tinygltf::Model& gltf, int accessor);
