// The state of a simulated GPU and of the instances and devices made on it.
//
// Locks are taken in this order: Device::queueMutex, Gpu::holdMutex, Gpu::mutex.
#ifndef VKDEPOT_TESTS_SIMGPU_STATE_H_
#define VKDEPOT_TESTS_SIMGPU_STATE_H_

#include <deque>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <unordered_map>

#include "faults.h"
#include "journal.h"
#include "ownership.h"
#include "simgpu.h"

namespace simgpu {

struct Device;

// What decides the memory requirements of a buffer or image.
struct Needs {
  bool optimal = false, transient = false;
  VkBufferUsageFlags bufferUsage = 0;
};

struct Object {
  VkObjectType type = VK_OBJECT_TYPE_UNKNOWN;
  uint64_t real = 0;            // the handle below the simulation
  std::set<uint64_t> children;  // of a pool
  uint32_t family = kMainFamily;  // of a command pool or buffer
  // Of a buffer or image:
  bool shared = false;
  VkExtent3D extent{};
  Needs needs;
  VkFormat format = VK_FORMAT_UNDEFINED;
  uint64_t memory = 0, offset = 0;
};

struct Allocation {
  uint64_t size = 0;
  uint32_t type = 0, heap = 0;
  VkMemoryPropertyFlags flags = 0;
  float priority = 0;
  char* mapping = nullptr;  // the driver's bytes at mapBegin, while mapped
  uint64_t mapBegin = 0, mapEnd = 0;
  std::shared_ptr<char> shadow;  // what the host sees of non-coherent memory
};

struct HeapState {
  uint64_t used = 0, external = 0;
  std::optional<uint64_t> budget;

  uint64_t total() const { return external > UINT64_MAX - used ? UINT64_MAX : used + external; }
};

// A batch for the transfer queue that has not gone to the real one yet.
struct Unsent {
  Device* device;
  std::vector<VkSemaphoreSubmitInfo> waits, signals;
  std::vector<VkCommandBufferSubmitInfo> cmds;
  VkFence fence;
};

struct Gpu {
  // Constant once the GPU is open.
  SimgpuProfile profile{};
  std::set<std::string, std::less<>> maskedFeatures, maskedExtensions;
  std::map<VkFormat, VkFormatFeatureFlags> maskedFormats;

  Faults faults;
  Journal journal;

  std::mutex mutex;  // guards this group; never held across a Vulkan call
  std::unordered_map<uint64_t, Object> objects;
  std::unordered_map<uint64_t, Allocation> allocations;
  std::map<VkObjectType, uint64_t> live;
  std::array<HeapState, VK_MAX_MEMORY_HEAPS> heaps;
  uint32_t allocationCount = 0;  // includes those that the driver is still making
  uint64_t oddHandleCount = 0;
  std::optional<uint64_t> timelineReading;

  std::mutex holdMutex;  // guards this group and every device's Gate
  bool holding = false;
  std::deque<Device*> held;  // one entry for each submission, oldest first
  bool holdingTransfers = false;
  std::deque<Unsent> unsent;
  std::atomic<uint64_t> transfers{0};

  // objects.cc. track returns the handle that the application gets. forget
  // returns the real handle, or 0 if there is nothing to destroy.
  uint64_t track(Object object, uint64_t pool = 0);
  uint64_t forget(VkObjectType type, uint64_t handle, uint64_t pool = 0);
  void emptyPool(uint64_t pool);
  uint64_t translate(uint64_t handle);
  Object describe(uint64_t handle);  // a blank Object if the handle is not live

  // Returns an argument as the driver must see it.
  template <class T>
  T real(T value) {
    if constexpr (std::is_same_v<T, VkBuffer> || std::is_same_v<T, VkImage> ||
                  std::is_same_v<T, VkImageView> || std::is_same_v<T, VkSampler>) {
      return reinterpret_cast<T>(translate(bits(value)));
    } else {
      return value;
    }
  }

  // queue.cc
  bool step();
  void resume();
  void resumeTransfers();

  VkFormatFeatureFlags maskOf(VkFormat format) const {
    auto found = maskedFormats.find(format);
    return found == maskedFormats.end() ? 0 : found->second;
  }
};

// Instances and devices share ownership of their Gpu, so that a leaked one can
// still be destroyed after Close.
struct Instance {
  std::shared_ptr<Gpu> gpu;
  Table vk;
};

// The nth held submission of a device waits for open to reach n, and is
// followed by a signal of done to n.
struct Gate {
  VkSemaphore open = VK_NULL_HANDLE, done = VK_NULL_HANDLE;
  uint64_t submitted = 0, released = 0;
};

struct Device {
  std::shared_ptr<Gpu> gpu;
  Table vk;
  VkDevice handle = VK_NULL_HANDLE;
  VkPhysicalDeviceLimits limits{};            // as posed
  VkPhysicalDeviceMemoryProperties memory{};  // as posed
  bool hasTimelines = false;

  std::atomic<bool> lost{false};
  std::atomic<int> queueUsers[2]{};  // application threads in a queue function, by family
  std::mutex queueMutex;           // keeps the simulation's use of the queue apart from theirs
  Gate gate;

  bool hasTransferQueue = false;
  struct {
    void* dispatch;  // the loader's, as in any dispatchable handle
    VkQueue real;
  } transferQueue{};
  Ownership ownership;

  // queue.cc
  VkResult admit(Fn fn);  // Faults::admit, with sticky loss
  void destroyGate();
};

// dispatch.cc. Handles are traced to their owner by the loader's dispatch
// pointer, which an instance shares with its physical devices, and a device
// with its queues and command buffers.
Instance& instanceOf(const void* handle);
Device& deviceOf(const void* handle);
void adopt(VkInstance handle, std::shared_ptr<Instance> instance);
void adopt(VkDevice handle, std::shared_ptr<Device> device);
std::shared_ptr<Instance> disown(VkInstance handle);
std::shared_ptr<Device> disown(VkDevice handle);

// dispatch.cc. openSlot returns the GPU's vkGetInstanceProcAddr, or null if all
// are taken; systemLoader returns null if there is no loader.
PFN_vkGetInstanceProcAddr systemLoader();
PFN_vkGetInstanceProcAddr openSlot(const std::shared_ptr<Gpu>& gpu);
void closeSlot(const std::shared_ptr<Gpu>& gpu);

// objects.cc
std::string_view kindOf(VkObjectType type);

// families.cc. These do nothing on a device without the transfer queue.
void noteTouch(Device& d, VkCommandBuffer cmd, Touch touch);
void needGraphics(Device& d, VkCommandBuffer cmd, Fn fn);
void checkGranularity(Device& d, VkCommandBuffer cmd, VkImage image, const VkImageSubresourceLayers& part, VkOffset3D at,
                      VkExtent3D size);
// Checks a barrier, and makes one that transfers ownership into one that does not.
enum class Crossing { None, Release, Acquire };
Crossing crossFamilies(Device& d, VkCommandBuffer cmd, uint64_t stages, uint32_t& src, uint32_t& dst, Touch touch);

// features.cc
bool isMaskable(std::string_view feature);
bool asksForMaskedFeature(const Gpu& gpu, const VkDeviceCreateInfo& info);

// properties.cc
VkPhysicalDeviceProperties posedProperties(Instance& instance, VkPhysicalDevice physical);
VkPhysicalDeviceMemoryProperties posedMemory(Instance& instance, VkPhysicalDevice physical);
bool masksUsage(const Gpu& gpu, VkFormat format, VkImageUsageFlags usage);

// Returns the structure of a type in a pNext chain, or null.
template <class T>
T* findIn(const void* chain, VkStructureType type) {
  for (auto* s = static_cast<const VkBaseInStructure*>(chain); s; s = s->pNext) {
    if (s->sType == type) return reinterpret_cast<T*>(const_cast<VkBaseInStructure*>(s));
  }
  return nullptr;
}

// Lowers value to limit, unless that is 0.
inline void cap(uint32_t& value, uint32_t limit) {
  if (limit != 0 && limit < value) value = limit;
}

// Reports whether the profile's API version is below version.
inline bool predates(const Gpu& gpu, uint32_t version) {
  return gpu.profile.apiVersion != 0 && gpu.profile.apiVersion < version;
}

// Lets a range-based for loop walk one of Vulkan's counted arrays.
template <class T>
struct Span {
  T* first;
  uint32_t count;
  T* begin() const { return first; }
  T* end() const { return first + count; }
};
template <class T>
Span<T> each(T* first, uint32_t count) { return {first, count}; }

}  // namespace simgpu

#endif
