// A glTF viewer whose textures stream within a budget.
#include "check.h"
#include "scene.h"
#include "swapchain.h"

#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>

#include <cstdio>
#include <cstdlib>

namespace {

const char kUsage[] =
    "usage: viewer [--budget MIB] [--validate] FILE\n"
    "The arrow keys up and down double and halve the texture budget, and Escape quits.\n"
    "Drag to turn, drag with the right button to pan, and scroll to zoom.\n";

constexpr double kMiB = 1 << 20, kLeastBudget = 1.0 / 64, kMostBudget = 1 << 20;

struct Options {
  std::string path;
  double budget = 256;  // in MiB
  bool validate = false;
};

std::optional<Options> parse_options(int argc, char** argv) {
  Options options;
  for (int i = 1; i < argc; i++) {
    const std::string argument = argv[i];
    if (argument == "--validate") {
      options.validate = true;
    } else if (argument == "--budget" && i + 1 < argc) {
      char* end;
      options.budget = std::strtod(argv[++i], &end);
      if (*end || !(options.budget > 0)) return std::nullopt;
      options.budget = std::clamp(options.budget, kLeastBudget, kMostBudget);
    } else if (argument[0] != '-' && options.path.empty()) {
      options.path = argument;
    } else {
      return std::nullopt;
    }
  }
  return options.path.empty() ? std::nullopt : std::optional(options);
}

// What the keys and the mouse change.
struct Controls {
  Camera camera;
  double budget;
  glm::vec2 cursor{0};

  static Controls& of(GLFWwindow* window) { return *static_cast<Controls*>(glfwGetWindowUserPointer(window)); }

  void attach(GLFWwindow* window) {
    glfwSetWindowUserPointer(window, this);
    glfwSetScrollCallback(window, [](GLFWwindow* w, double, double steps) { of(w).camera.zoom(float(steps)); });
    glfwSetKeyCallback(window, [](GLFWwindow* w, int key, int, int action, int) {
      if (action != GLFW_PRESS) return;
      if (key == GLFW_KEY_UP) of(w).budget = std::min(of(w).budget * 2, kMostBudget);
      if (key == GLFW_KEY_DOWN) of(w).budget = std::max(of(w).budget / 2, kLeastBudget);
      if (key == GLFW_KEY_ESCAPE) glfwSetWindowShouldClose(w, GLFW_TRUE);
    });
    glfwSetCursorPosCallback(window, [](GLFWwindow* w, double x, double y) {
      int height;
      glfwGetWindowSize(w, nullptr, &height);
      const glm::vec2 drag = (glm::vec2(x, y) - of(w).cursor) / float(std::max(height, 1));
      of(w).cursor = {x, y};
      if (glfwGetMouseButton(w, GLFW_MOUSE_BUTTON_LEFT)) of(w).camera.turn(drag);
      if (glfwGetMouseButton(w, GLFW_MOUSE_BUTTON_RIGHT)) of(w).camera.pan(drag);
    });
  }
};

std::string describe_textures(vkdepot_context context) {
  auto stats = VKDEPOT_INIT(vkdepot_texture_stats);
  check(vkdepot_get_texture_stats(context, &stats));
  char text[128];
  std::snprintf(text, sizeof text, "budget %g MiB, holding %.2f, wanting %.2f%s", stats.budget / kMiB,
                stats.bytes / kMiB, stats.wanted_bytes / kMiB, stats.pending + stats.changing > 0 ? ", loading" : "");
  return text;
}

void run(const Options& options) {
  const Model model = load_model(options.path);

  glfwSetErrorCallback([](int, const char* message) { std::fprintf(stderr, "viewer: %s\n", message); });
  if (!glfwInit()) throw std::runtime_error("cannot start GLFW");
  Cleanup cleanup;
  cleanup.add(glfwTerminate);
  glfwWindowHint(GLFW_CLIENT_API, GLFW_NO_API);
  GLFWwindow* window = glfwCreateWindow(960, 720, options.path.c_str(), nullptr, nullptr);
  if (!window) throw std::runtime_error("cannot open a window");
  Controls controls{Camera(model.bounds), options.budget};
  controls.attach(window);

  vkdepot_config config = Scene::config_for(model);
  config.log_level = VKDEPOT_LOG_WARN;  // which tells of an image that cannot be decoded
  config.log = [](void*, vkdepot_log_level, const char* message) { std::fprintf(stderr, "viewer: %s\n", message); };
  Device device(window, config, options.validate);
  const vkdepot_context context = device.context;
  Swapchain swapchain(device, window);
  Scene scene(device, model, swapchain.format());

  double budget = 0;
  std::string title;
  while (!glfwWindowShouldClose(window)) {
    glfwPollEvents();
    if (!swapchain.fit()) {
      glfwWaitEvents();  // the window is minimized
      continue;
    }
    check(vkdepot_resize_screen(context, swapchain.extent().width, swapchain.extent().height));
    if (budget != controls.budget) {
      budget = controls.budget;
      check(vkdepot_set_texture_budget(context, VkDeviceSize(budget * kMiB)));
    }

    auto frame = VKDEPOT_INIT(vkdepot_frame_info);
    check(vkdepot_begin_frame(context, VKDEPOT_FOREVER, &frame));
    if (const auto image = swapchain.acquire(frame)) {
      scene.draw(frame, *image, controls.camera);
      swapchain.present(frame);
    } else {
      check(vkdepot_submit_frame(context, frame.frame, 0, nullptr, nullptr));  // with nothing but its uploads
    }

    if (const std::string now = options.path + ": " + describe_textures(context); now != title) {
      title = now;
      glfwSetWindowTitle(window, title.c_str());
    }
  }
}

}  // namespace

int main(int argc, char** argv) try {
  const auto options = parse_options(argc, argv);
  if (!options) {
    std::fputs(kUsage, stderr);
    return 2;
  }
  run(*options);
  return 0;
} catch (const std::exception& e) {
  std::fprintf(stderr, "viewer: %s\n", e.what());
  return 1;
}
