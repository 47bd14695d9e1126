# A small driver-neutral layer over the Vulkan loader, shared by the tests, the example and the benchmark.
add_library(weir_kit STATIC
  buffer.cpp commands.cpp descriptor_set.cpp device.cpp features.cpp image.cpp instance.cpp pipeline.cpp query_pool.cpp)
target_link_libraries(weir_kit PUBLIC Vulkan::Vulkan)
target_compile_options(weir_kit PRIVATE -O1)
