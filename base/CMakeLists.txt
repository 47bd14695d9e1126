find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_library(XXHASH_LIBRARY NAMES libxxhash.a xxhash REQUIRED)

weir_room(base
  SOURCES arena.cpp build_id.cpp cpu.cpp fiber.cpp files.cpp hash.cpp log.cpp scheduler.cpp sequencer.cpp settings.cpp
          trace.cpp
  USES TBB::tbb Threads::Threads ${XXHASH_LIBRARY})
# Cached code is tied to the build by this id.
target_link_options(weir_base INTERFACE LINKER:--build-id=sha1)
