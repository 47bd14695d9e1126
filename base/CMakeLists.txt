find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_library(XXHASH_LIBRARY NAMES libxxhash.a xxhash REQUIRED)

weir_room(base
  SOURCES arena.cpp build_id.cpp cpu.cpp fiber.cpp files.cpp hash.cpp headroom.cpp log.cpp scheduler.cpp
          sequencer.cpp settings.cpp text.cpp trace.cpp
  USES TBB::tbb Threads::Threads ${XXHASH_LIBRARY})
# Cached code is tied to the build by this id.
target_link_options(weir_base INTERFACE LINKER:--build-id=sha1)

# ThreadSanitizer follows neither a switch of stacks nor oneTBB's inline code, whose other half is not instrumented.
# The scheduler tells it of each hand-over instead.
if(WEIR_SANITIZE MATCHES thread)
  set_source_files_properties(fiber.cpp scheduler.cpp PROPERTIES
    COMPILE_OPTIONS -fno-sanitize=thread SKIP_PRECOMPILE_HEADERS ON)
endif()
