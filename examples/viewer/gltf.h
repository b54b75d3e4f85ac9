// The parts that load_model is made of. Those that add to a model throw if the file is wrong.
#pragma once

#include <tiny_gltf.h>

#include "model.h"

bool is_binary(const std::string& file);

// Rewrites what tinygltf would get wrong. A primitive's indices become the attribute kIndices.
void mend_for_tinygltf(std::string& file, const std::string& folder);
constexpr char kIndices[] = "indices";

// Adds all the file's materials and their textures, and then glTF's default material.
void add_materials(const tinygltf::Model& gltf, Model& model);

// Adds a mesh's vertices and indices, and returns its draws in its own coordinates.
std::vector<Draw> add_mesh(const tinygltf::Model& gltf, const tinygltf::Mesh& mesh, Model& model);
