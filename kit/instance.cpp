#include "kit/instance.hpp"

namespace weir::kit {
namespace {

VkBool32 collectMessage(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/, VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                        const VkDebugUtilsMessengerCallbackDataEXT* data, void* log) {
  static_cast<MessageLog*>(log)->add(data->pMessage);
  return VK_FALSE;
}

}  // namespace

void MessageLog::add(std::string message) {
  const std::lock_guard lock(mutex_);
  messages_.push_back(std::move(message));
}

std::vector<std::string> MessageLog::take() {
  const std::lock_guard lock(mutex_);
  return std::exchange(messages_, {});
}

Instance::Instance(MessageLog* validationLog, const VkAllocationCallbacks* allocator,
                   std::vector<const char*> extensions)
    : allocator_(allocator) {
  const char* const layer = "VK_LAYER_KHRONOS_validation";
  if (validationLog != nullptr) extensions.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
  const uint32_t layerCount = validationLog != nullptr ? 1 : 0;
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                  .pApplicationInfo = &application,
                                  .enabledLayerCount = layerCount,
                                  .ppEnabledLayerNames = &layer,
                                  .enabledExtensionCount = countOf(extensions),
                                  .ppEnabledExtensionNames = extensions.data()};
  check(vkCreateInstance(&info, allocator_, &instance_), "vkCreateInstance");
  if (validationLog == nullptr) return;

  const VkDebugUtilsMessengerCreateInfoEXT messengerInfo{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity =
          VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
      .pfnUserCallback = collectMessage,
      .pUserData = validationLog};
  const auto createMessenger = reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(
      vkGetInstanceProcAddr(instance_, "vkCreateDebugUtilsMessengerEXT"));
  const VkResult result = createMessenger(instance_, &messengerInfo, allocator_, &messenger_);
  if (result != VK_SUCCESS) vkDestroyInstance(instance_, allocator_);
  check(result, "vkCreateDebugUtilsMessengerEXT");
}

Instance::~Instance() {
  if (messenger_ != VK_NULL_HANDLE) {
    const auto destroyMessenger = reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(
        vkGetInstanceProcAddr(instance_, "vkDestroyDebugUtilsMessengerEXT"));
    destroyMessenger(instance_, messenger_, allocator_);
  }
  vkDestroyInstance(instance_, allocator_);
}

VkPhysicalDevice Instance::firstPhysicalDevice() const {
  uint32_t count = 1;
  VkPhysicalDevice physical = VK_NULL_HANDLE;
  const VkResult result = vkEnumeratePhysicalDevices(instance_, &count, &physical);
  if (result < 0 || count == 0) throw Error(result, "Finding a Vulkan device");
  return physical;
}

}  // namespace weir::kit
