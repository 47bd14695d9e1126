# Compiler settings that every target shares.

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}
      CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime ${CCACHE})
endif()

# Vulkan structs are written with designated initialisers that leave most members zero.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers $<$<BOOL:${WEIR_WERROR}>:-Werror>)
# A compiler's own choice of fused multiply-adds would make results differ between CPUs.
add_compile_options(-ffp-contract=off -fno-math-errno)
# SSE4.2 is the floor. Only generated code, and the second build of image/'s vector kernels, use more.
add_compile_options(-march=x86-64-v2)
include_directories(${PROJECT_SOURCE_DIR})

if(WEIR_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -DNDEBUG")
  add_compile_options(-fsanitize=${WEIR_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${WEIR_SANITIZE})
  # This check reads a signature in front of each function that is called, and generated code has none.
  if(WEIR_SANITIZE STREQUAL undefined AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
    add_compile_options(-fno-sanitize=function)
  endif()
  if(WEIR_SANITIZE MATCHES thread)
    add_compile_definitions(WEIR_THREAD_SANITIZER)
  endif()
endif()

# weir_room(NAME SOURCES file... USES library...) declares one of the driver's folders as the library weir_NAME.
function(weir_room name)
  cmake_parse_arguments(ARG "" "" "SOURCES;USES" ${ARGN})
  add_library(weir_${name} STATIC ${ARG_SOURCES})
  target_link_libraries(weir_${name} PUBLIC Vulkan::Headers ${ARG_USES})
  target_compile_options(weir_${name} PRIVATE -ffunction-sections -fdata-sections)
  target_precompile_headers(weir_${name} PRIVATE
    <algorithm> <array> <atomic> <memory> <mutex> <optional> <span> <string> <unordered_map> <vector>)
endfunction()
