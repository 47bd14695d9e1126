find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_library(XXHASH_LIBRARY NAMES libxxhash.a xxhash REQUIRED)

weir_room(base
  SOURCES arena.cpp cpu.cpp fiber.cpp hash.cpp log.cpp scheduler.cpp sequencer.cpp settings.cpp
  USES TBB::tbb Threads::Threads ${XXHASH_LIBRARY})
