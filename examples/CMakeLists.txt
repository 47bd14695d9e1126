if(NOT WEIR_BUILD_PROGRAMS)
  return()
endif()

include(${PROJECT_SOURCE_DIR}/cmake/Shaders.cmake)
find_package(PNG REQUIRED)

add_executable(weir_particles particles.cpp picture.cpp)
target_link_libraries(weir_particles PRIVATE weir_kit PNG::PNG)
weir_embed_shaders(weir_particles weir::example
  shaders/emit.vert shaders/simulate.vert shaders/streak.vert shaders/streak.frag)

if(TARGET vulkan_weir)
  add_test(NAME example COMMAND weir_particles --validate --steps 80 --output ${CMAKE_CURRENT_BINARY_DIR}/test.png)
  set(manifest ${PROJECT_BINARY_DIR}/weir_icd.json)
  set_tests_properties(example PROPERTIES ENVIRONMENT
    "VK_DRIVER_FILES=${manifest};VK_ICD_FILENAMES=${manifest};WEIR_CACHE_DIR=off")
endif()
