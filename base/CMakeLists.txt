find_package(Threads REQUIRED)
find_library(XXHASH_LIBRARY NAMES libxxhash.a xxhash REQUIRED)

file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
weir_room(base
  SOURCES ${SOURCES}
  USES Threads::Threads ${XXHASH_LIBRARY})
# Cached code is tied to the build by this id.
target_link_options(weir_base INTERFACE LINKER:--build-id=sha1)

# ThreadSanitizer does not follow a switch of stacks.
if(WEIR_SANITIZE MATCHES thread)
  set_source_files_properties(fiber.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread SKIP_PRECOMPILE_HEADERS ON)
endif()
