// Failures become exceptions, which main prints.
#pragma once

#include <vkdepot.h>

#include <stdexcept>
#include <string>

inline void check(vkdepot_result result) {
  if (result != VKDEPOT_OK) throw std::runtime_error(vkdepot_error_message());
}

inline void check(VkResult result, const std::string& what) {
  if (result < 0) throw std::runtime_error("cannot " + what + ": VkResult " + std::to_string(result));
}
