#pragma once

#include <algorithm>
#include <glm/gtc/matrix_transform.hpp>

#include "model.h"

// A camera that circles a point. It starts in front of a box, with all of it in view.
class Camera {
 public:
  explicit Camera(const Box& box)
      : target_(box.center()), radius_(box.radius() > 0 ? box.radius() : 1), distance_(kFocal * 1.1f * radius_) {}

  // A drag is in window heights.
  void turn(glm::vec2 drag) {
    yaw_ -= 3 * drag.x;
    pitch_ = std::clamp(pitch_ + 3 * drag.y, -1.5f, 1.5f);
  }
  void pan(glm::vec2 drag) { target_ += glm::vec3(-drag.x, drag.y, 0) * glm::mat3(view()) * (2 * distance_ / kFocal); }
  void zoom(float steps) { distance_ = std::clamp(distance_ * std::exp2(-steps / 4), radius_ / 100, radius_ * 100); }

  glm::vec3 eye() const {
    return target_ + distance_ * glm::vec3(std::sin(yaw_) * std::cos(pitch_), std::sin(pitch_), std::cos(yaw_) * std::cos(pitch_));
  }

  glm::mat4 view_projection(VkExtent2D size) const {
    glm::mat4 projection = glm::perspectiveRH_ZO(2 * std::atan(1 / kFocal), float(size.width) / float(size.height),
                                                 distance_ / 50, distance_ + 4 * radius_);
    projection[1][1] *= -1;  // Vulkan's y points down
    return projection * view();
  }

 private:
  glm::mat4 view() const { return glm::lookAtRH(eye(), target_, glm::vec3(0, 1, 0)); }

  static constexpr float kFocal = 2.5f;  // in half heights of the window
  glm::vec3 target_;
  float radius_, distance_, yaw_ = 0, pitch_ = 0;
};
