// The C rows of the benchmark: a C++ program that calls libvkdepot.so, from a thread
// of its own, beside the baseline's VMA on the same device.
//
// It reads lines of "WORK N", does that work N times, and answers with the nanoseconds.
#include <vkdepot.h>

#include <chrono>
#include <cstdlib>
#include <functional>
#include <iostream>
#include <map>
#include <random>
#include <string>
#include <thread>
#include <vector>

#if __has_include(<vk_mem_alloc.h>)
#include <vk_mem_alloc.h>
#else
#include <vma/vk_mem_alloc.h>
#endif

#include "../baseline.h"

namespace {

[[noreturn]] void fail(const std::string& why) {
  std::cerr << "host: " << why << '\n';
  std::_Exit(1);
}

inline void check(VkResult result) {
  if (result < VK_SUCCESS) fail("VkResult " + std::to_string(result));
}

inline void check(vkdepot_result result) {
  if (result != VKDEPOT_OK) fail(vkdepot_error_message());
}

// Makes the compiler produce a value.
template <typename T>
void use(T value) {
  asm volatile("" : : "r"(value));
}

template <typename Struct>
Struct make(VkStructureType type) {
  Struct s{};
  s.sType = type;
  return s;
}

vkdepot_device open_device() {
  auto d = VKDEPOT_INIT(vkdepot_device);
  d.get_instance_proc_addr = vkGetInstanceProcAddr;
  d.api_version = VK_API_VERSION_1_3;
  d.features = VKDEPOT_FEATURE_TIMELINE_SEMAPHORE | VKDEPOT_FEATURE_SYNCHRONIZATION2;

  auto application = make<VkApplicationInfo>(VK_STRUCTURE_TYPE_APPLICATION_INFO);
  application.apiVersion = d.api_version;
  auto instance = make<VkInstanceCreateInfo>(VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO);
  instance.pApplicationInfo = &application;
  check(vkCreateInstance(&instance, nullptr, &d.instance));
  uint32_t count = 1;
  check(vkEnumeratePhysicalDevices(d.instance, &count, &d.physical_device));
  if (count == 0) fail("there is no Vulkan device; run tools/setup");

  auto v13 = make<VkPhysicalDeviceVulkan13Features>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES);
  auto v12 = make<VkPhysicalDeviceVulkan12Features>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
  v12.pNext = &v13;
  v12.timelineSemaphore = v13.synchronization2 = VK_TRUE;
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, 0, 1, &priority};
  auto device = make<VkDeviceCreateInfo>(VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO);
  device.pNext = &v12;
  device.queueCreateInfoCount = 1;
  device.pQueueCreateInfos = &queue;
  check(vkCreateDevice(d.physical_device, &device, nullptr, &d.device));
  vkGetDeviceQueue(d.device, 0, 0, &d.queue);
  return d;
}

// The buffers that a frame's draws use, as indexes among the live ones.
std::vector<uint32_t> draws() {
  std::mt19937 random(1);
  std::vector<uint32_t> all(BENCH_DRAWS);
  for (uint32_t& index : all) index = random() % BENCH_LIVE;
  return all;
}

// Ours does through vkdepot.h what the baseline's functions of the same names do.
class Ours {
 public:
  explicit Ours(const vkdepot_device& device) {
    auto desc = VKDEPOT_INIT(vkdepot_buffer_desc);
    desc.name = "small";
    desc.size = 1024;
    desc.usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT;
    descs_.assign(BENCH_BATCH, desc);
    check(vkdepot_create_context(&device, nullptr, &context_));
    for (vkdepot_buffer& buffer : live_) check(vkdepot_create_buffer(context_, &desc, &buffer));
  }

  ~Ours() {
    check(vkdepot_destroy_buffers(context_, BENCH_LIVE, live_.data()));
    check(vkdepot_destroy_context(context_));
  }

  void buffers(size_t n) {
    for (; n > 0; n--) {
      vkdepot_buffer& oldest = live_[cursor_++ % BENCH_LIVE];
      check(vkdepot_destroy_buffer(context_, oldest));
      check(vkdepot_create_buffer(context_, &descs_[0], &oldest));
    }
  }

  void batches(size_t n) {
    for (; n > 0; n--) {
      vkdepot_buffer* oldest = &live_[cursor_++ * BENCH_BATCH % BENCH_LIVE];
      check(vkdepot_destroy_buffers(context_, BENCH_BATCH, oldest));
      check(vkdepot_create_buffers(context_, BENCH_BATCH, descs_.data(), oldest));
    }
  }

  void resolves(size_t n) const {
    auto info = VKDEPOT_INIT(vkdepot_buffer_info);
    for (; n > 0; n--) {
      for (const uint32_t index : draws_) {
        check(vkdepot_get_buffer_info(context_, live_[index], &info));
        use(info.buffer);
      }
    }
  }

 private:
  vkdepot_context context_{};
  std::vector<vkdepot_buffer_desc> descs_;
  std::vector<vkdepot_buffer> live_ = std::vector<vkdepot_buffer>(BENCH_LIVE);
  const std::vector<uint32_t> draws_ = draws();
  size_t cursor_ = 0;
};

// Allocations are live buffers of VMA's, which is compiled in another file, as in an engine.
class Allocations {
 public:
  explicit Allocations(const vkdepot_device& d) {
    VmaVulkanFunctions functions{};
    functions.vkGetInstanceProcAddr = vkGetInstanceProcAddr;
    functions.vkGetDeviceProcAddr = vkGetDeviceProcAddr;
    VmaAllocatorCreateInfo create{};
    create.instance = d.instance;
    create.physicalDevice = d.physical_device;
    create.device = d.device;
    create.vulkanApiVersion = d.api_version;
    create.pVulkanFunctions = &functions;
    check(vmaCreateAllocator(&create, &vma_));

    auto buffer = make<VkBufferCreateInfo>(VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO);
    buffer.size = 1024;
    buffer.usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT;
    VmaAllocationCreateInfo where{};
    where.usage = VMA_MEMORY_USAGE_AUTO;
    for (size_t i = 0; i < BENCH_LIVE; i++) check(vmaCreateBuffer(vma_, &buffer, &where, &buffers_[i], &live_[i], nullptr));
  }

  ~Allocations() {
    for (size_t i = 0; i < BENCH_LIVE; i++) vmaDestroyBuffer(vma_, buffers_[i], live_[i]);
    vmaDestroyAllocator(vma_);
  }

  void resolves(size_t n) const {
    VmaAllocationInfo info;
    for (; n > 0; n--) {
      for (const uint32_t index : draws_) {
        vmaGetAllocationInfo(vma_, live_[index], &info);
        use(info.deviceMemory);
      }
    }
  }

 private:
  VmaAllocator vma_{};
  std::vector<VkBuffer> buffers_ = std::vector<VkBuffer>(BENCH_LIVE);
  std::vector<VmaAllocation> live_ = std::vector<VmaAllocation>(BENCH_LIVE);
  const std::vector<uint32_t> draws_ = draws();
};

void serve(const vkdepot_device& d) {
  const auto raw = [](auto handle) { return reinterpret_cast<uint64_t>(handle); };
  baseline* base = baseline_open({raw(d.get_instance_proc_addr), raw(d.instance), raw(d.physical_device), raw(d.device), raw(d.queue), 0});
  const Allocations allocations(d);
  Ours ours(d);
  const std::map<std::string, std::function<void(size_t)>> works{
      {"buffers", [&](size_t n) { ours.buffers(n); }},
      {"baseline-buffers", [&](size_t n) { baseline_buffers(base, n); }},
      {"batches", [&](size_t n) { ours.batches(n); }},
      {"baseline-batches", [&](size_t n) { baseline_batches(base, n); }},
      {"resolves", [&](size_t n) { ours.resolves(n); }},
      {"baseline-resolves", [&](size_t n) { allocations.resolves(n); }},
      // Both return a constant, the first from Go and the second from C.
      {"calls", [](size_t n) { while (n-- > 0) use(vkdepot_version()); }},
      {"baseline-calls", [](size_t n) { while (n-- > 0) use(vkdepot_result_name(VKDEPOT_OK)); }},
  };
  std::string name;
  for (size_t n; std::cin >> name >> n;) {
    const auto work = works.find(name);
    if (work == works.end()) fail("there is no work called " + name);
    const auto start = std::chrono::steady_clock::now();
    work->second(n);
    std::cout << std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count() << std::endl;
  }
  baseline_close(base);
}

}  // namespace

int main() {
  const vkdepot_device device = open_device();
  std::thread(serve, device).join();
  vkDestroyDevice(device.device, nullptr);
  vkDestroyInstance(device.instance, nullptr);
}
