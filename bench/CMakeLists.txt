if(NOT WEIR_BUILD_PROGRAMS)
  return()
endif()

include(${PROJECT_SOURCE_DIR}/cmake/Shaders.cmake)
find_package(Threads REQUIRED)

add_executable(weir_bench
  capture.cpp catalog.cpp cold.cpp compare.cpp compute.cpp images.cpp main.cpp picture.cpp rendering.cpp scene.cpp
  spirv_run.cpp sprites.cpp timing.cpp world.cpp)
target_link_libraries(weir_bench PRIVATE weir_kit Threads::Threads)
target_compile_options(weir_bench PRIVATE -O1)
list(APPEND shaders
  particles.vert skinning.vert debris.vert debris.geom terrain.vert terrain.tesc terrain.tese placed.vert
  lit.vert lit.frag full_screen.vert layer.frag sprite.vert sprite.frag ray_march.frag matrix_product.comp
  triangle.vert triangle.frag dots.vert captured_dots.vert panel.vert panel.frag cutout.vert cutout.frag blur.frag
  sharpen.comp world.vert ground.frag shadowed.frag g_buffer.frag materials.frag)
list(TRANSFORM shaders PREPEND shaders/)
weir_embed_shaders(weir_bench weir::bench ${shaders})

if(WEIR_BUILD_TESTS)
  find_package(GTest REQUIRED)
  add_executable(weir_bench_tests compare.cpp tests/compare_test.cpp)
  target_link_libraries(weir_bench_tests PRIVATE GTest::gtest_main)
  target_compile_options(weir_bench_tests PRIVATE -O0)
  add_test(NAME bench_comparison COMMAND weir_bench_tests)
endif()
