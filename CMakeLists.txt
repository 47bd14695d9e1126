cmake_minimum_required(VERSION 3.25)
project(Weir VERSION 0.1.0 DESCRIPTION "A software Vulkan driver" LANGUAGES C CXX)

option(WEIR_BUILD_DRIVER "Build the driver" ON)
option(WEIR_BUILD_TESTS "Build the tests" ON)
option(WEIR_BUILD_PROGRAMS "Build the example and the benchmark" ON)
option(WEIR_WERROR "Treat warnings as errors" OFF)
set(WEIR_SANITIZE "" CACHE STRING "What to pass to -fsanitize; CMakePresets.json has the tested choices")

include(cmake/Toolchain.cmake)
find_package(Vulkan REQUIRED)

if(WEIR_BUILD_DRIVER)
  foreach(room base image jit queries xfb raster pipeline icd)
    add_subdirectory(${room})
  endforeach()
endif()

enable_testing()
foreach(folder kit examples bench tests)
  add_subdirectory(${folder})
endforeach()

if(WEIR_BUILD_DRIVER)
  add_subdirectory(packaging)
endif()
