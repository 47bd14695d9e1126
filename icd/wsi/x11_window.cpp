#include "icd/wsi/x11_window.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <xcb/shm.h>
#include <xcb/xcb.h>

#include <algorithm>
#include <cstdlib>
#include <span>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "base/files.hpp"
#include "icd/wsi/frame_pixels.hpp"

namespace weir::icd {
namespace {

constexpr const char* kXcb = "libxcb.so.1";
constexpr const char* kXcbShm = "libxcb-shm.so.0";
constexpr uint32_t kPixelBytes = 4;

void* openLibrary(const char* name) { return dlopen(name, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE); }

void* findSymbol(const char* library, const char* name) {
  void* handle = openLibrary(library);
  void* symbol = handle != nullptr ? dlsym(handle, name) : nullptr;
  if (symbol == nullptr) throw Error(VK_ERROR_SURFACE_LOST_KHR, std::string("presenting to X needs ") + library);
  return symbol;
}

/// A function or an object of a library, looked up once.
#define WEIR_LOADED(library, name)                                                              \
  [] {                                                                                          \
    static const auto symbol = reinterpret_cast<decltype(&(name))>(findSymbol(library, #name)); \
    return symbol;                                                                              \
  }()
#define WEIR_XCB(name) WEIR_LOADED(kXcb, xcb_##name)
#define WEIR_XCB_SHM(name) WEIR_LOADED(kXcbShm, xcb_shm_##name)

struct FreeReply {
  void operator()(void* reply) const { std::free(reply); }
};

template <typename Reply, typename Cookie>
std::unique_ptr<Reply, FreeReply> await(Reply* (*fetch)(xcb_connection_t*, Cookie, xcb_generic_error_t**),
                                        xcb_connection_t* connection, Cookie cookie) {
  xcb_generic_error_t* error = nullptr;
  std::unique_ptr<Reply, FreeReply> reply(fetch(connection, cookie, &error));
  std::free(error);
  if (!reply) throw Error(VK_ERROR_SURFACE_LOST_KHR);
  return reply;
}

xcb_get_geometry_reply_t geometryOf(xcb_connection_t* connection, xcb_window_t window) {
  return *await(WEIR_XCB(get_geometry_reply), connection, WEIR_XCB(get_geometry)(connection, window));
}

/// Requests are sent checked and then dropped, so that their errors never reach the application's handler.
void ignoreOutcome(xcb_connection_t* connection, xcb_void_cookie_t cookie) {
  WEIR_XCB(discard_reply)(connection, cookie.sequence);
}

VkFormat formatOf(const xcb_visualtype_t& type) {
  const auto hasMasks = [&type](uint32_t red, uint32_t green, uint32_t blue) {
    return type.red_mask == red && type.green_mask == green && type.blue_mask == blue;
  };
  if (hasMasks(0xff0000, 0xff00, 0xff)) return VK_FORMAT_B8G8R8A8_UNORM;
  if (hasMasks(0x3ff00000, 0xffc00, 0x3ff)) return VK_FORMAT_A2R10G10B10_UNORM_PACK32;
  if (hasMasks(0x3ff, 0xffc00, 0x3ff00000)) return VK_FORMAT_A2B10G10R10_UNORM_PACK32;
  return VK_FORMAT_UNDEFINED;
}

/// That takes a local socket, and version 1.2 of MIT-SHM.
bool canShareByDescriptor(xcb_connection_t* connection) {
  int domain = AF_UNSPEC;
  socklen_t size = sizeof domain;
  getsockopt(WEIR_XCB(get_file_descriptor)(connection), SOL_SOCKET, SO_DOMAIN, &domain, &size);
  if (domain != AF_UNIX || openLibrary(kXcbShm) == nullptr) return false;
  const xcb_query_extension_reply_t* extension = WEIR_XCB(get_extension_data)(connection, WEIR_XCB_SHM(id));
  if (extension == nullptr || extension->present == 0) return false;
  const auto version = await(WEIR_XCB_SHM(query_version_reply), connection, WEIR_XCB_SHM(query_version)(connection));
  return std::pair<int, int>(version->major_version, version->minor_version) >= std::pair(1, 2);
}

}  // namespace

xcb_connection_t* connectionOf(Display* display) {
  return reinterpret_cast<xcb_connection_t* (*)(Display*)>(findSymbol("libX11-xcb.so.1", "XGetXCBConnection"))(display);
}

VkFormat formatOfVisual(xcb_connection_t* connection, xcb_visualid_t visual) {
  const xcb_setup_t* setup = WEIR_XCB(get_setup)(connection);
  for (auto screen = WEIR_XCB(setup_roots_iterator)(setup); screen.rem > 0; WEIR_XCB(screen_next)(&screen)) {
    for (auto depth = WEIR_XCB(screen_allowed_depths_iterator)(screen.data); depth.rem > 0;
         WEIR_XCB(depth_next)(&depth)) {
      for (const xcb_visualtype_t& type : std::span(WEIR_XCB(depth_visuals)(depth.data), depth.data->visuals_len)) {
        if (type.visual_id == visual) return formatOf(type);
      }
    }
  }
  return VK_FORMAT_UNDEFINED;
}

VkExtent2D X11Window::extent() const {
  const xcb_get_geometry_reply_t geometry = geometryOf(connection_, window_);
  return {geometry.width, geometry.height};
}

VkFormat X11Window::format() const {
  const auto attributes =
      await(WEIR_XCB(get_window_attributes_reply), connection_, WEIR_XCB(get_window_attributes)(connection_, window_));
  return formatOfVisual(connection_, attributes->visual);
}

/// Memory that the server gets as a file descriptor. A System V id would name some other segment, or none, where the
/// server is in another IPC namespace.
class X11Presenter::SharedSegment {
 public:
  /// Null if the server cannot attach it, as across a network.
  static std::unique_ptr<SharedSegment> attach(xcb_connection_t* connection, size_t bytes) {
    if (!canShareByDescriptor(connection)) return nullptr;
    auto segment = std::make_unique<SharedSegment>(connection);
    FileDescriptor file(memfd_create("weir-frame", MFD_CLOEXEC));
    // Allocated now, so that a lack of memory is no SIGBUS later.
    if (!file || fallocate(file.get(), 0, 0, static_cast<off_t>(bytes)) != 0) return nullptr;
    void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0);
    if (memory == MAP_FAILED) return nullptr;
    segment->memory = {static_cast<std::byte*>(memory), bytes};
    // XCB closes the descriptor.
    const xcb_void_cookie_t request = WEIR_XCB_SHM(attach_fd_checked)(connection, segment->id, file.release(), 1);
    const std::unique_ptr<xcb_generic_error_t, FreeReply> error(WEIR_XCB(request_check)(connection, request));
    return error ? nullptr : std::move(segment);
  }

  explicit SharedSegment(xcb_connection_t* connection)
      : id(WEIR_XCB(generate_id)(connection)), connection_(connection) {}
  ~SharedSegment() {
    ignoreOutcome(connection_, WEIR_XCB_SHM(detach_checked)(connection_, id));
    if (!memory.empty()) munmap(memory.data(), memory.size());
  }

  xcb_shm_seg_t id;
  std::span<std::byte> memory;

 private:
  xcb_connection_t* connection_;
};

X11Presenter::X11Presenter(const X11Window& window, VkExtent2D extent)
    : window_(window),
      depth_(geometryOf(window.connection_, window.window_).depth),
      format_(window.format()),
      segment_(SharedSegment::attach(window.connection_, size_t{extent.width} * extent.height * kPixelBytes)),
      graphicsContext_(WEIR_XCB(generate_id)(window.connection_)) {
  if (format_ == VK_FORMAT_UNDEFINED)
    throw Error(VK_ERROR_INITIALIZATION_FAILED, "the window's visual is not supported");
  ignoreOutcome(window.connection_,
                WEIR_XCB(create_gc_checked)(window.connection_, graphicsContext_, window.window_, 0, nullptr));
}

X11Presenter::~X11Presenter() {
  ignoreOutcome(window_.connection_, WEIR_XCB(free_gc_checked)(window_.connection_, graphicsContext_));
}

VkExtent2D X11Presenter::show(const image::Surface& frame) {
  if (segment_) {
    packRows(frame, 0, format_, segment_->memory);
    ignoreOutcome(window_.connection_,
                  WEIR_XCB_SHM(put_image_checked)(window_.connection_, window_.window_, graphicsContext_, frame.width,
                                                  frame.height, 0, 0, frame.width, frame.height, 0, 0, depth_,
                                                  XCB_IMAGE_FORMAT_Z_PIXMAP, 0, segment_->id, 0));
  } else {
    sendInPieces(frame);
  }
  return window_.extent();
}

void X11Presenter::sendInPieces(const image::Surface& frame) const {
  // Every server takes requests of this size.
  constexpr uint32_t kPieceBytes = 250000;
  const uint32_t rowBytes = frame.width * kPixelBytes;
  std::vector<std::byte> piece(kPieceBytes);
  for (uint32_t row = 0; row < frame.height; row += kPieceBytes / rowBytes) {
    const uint32_t rows = std::min(kPieceBytes / rowBytes, frame.height - row);
    packRows(frame, row, format_, std::span(piece).first(size_t{rows} * rowBytes));
    ignoreOutcome(window_.connection_,
                  WEIR_XCB(put_image_checked)(window_.connection_, XCB_IMAGE_FORMAT_Z_PIXMAP, window_.window_,
                                              graphicsContext_, frame.width, rows, 0, static_cast<int16_t>(row), 0,
                                              depth_, rows * rowBytes, reinterpret_cast<const uint8_t*>(piece.data())));
  }
}

}  // namespace weir::icd
