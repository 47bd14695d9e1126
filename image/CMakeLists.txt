find_package(astcenc REQUIRED)

# The vector kernels are built for SSE4.2 and for AVX2. They rely on inlining (rows/lanes.hpp), even in a debug build.
set(vector_kernels rows/vector_codec.cpp rows/vector_filters.cpp)
set_source_files_properties(${vector_kernels} PROPERTIES COMPILE_OPTIONS "-O2;-funroll-loops")
add_library(weir_image_avx2 OBJECT ${vector_kernels})
target_compile_options(weir_image_avx2 PRIVATE -march=x86-64-v3)
target_link_libraries(weir_image_avx2 PRIVATE Vulkan::Headers)

weir_room(image
  SOURCES bands.cpp blit.cpp blit_filter.cpp clear.cpp convert.cpp copy.cpp format.cpp format_features.cpp
          layout.cpp resolve.cpp srgb.cpp rows/kernels.cpp ${vector_kernels} $<TARGET_OBJECTS:weir_image_avx2>
          blocks/astc.cpp blocks/bc.cpp blocks/bc6h.cpp blocks/bc7.cpp blocks/bptc.cpp
          blocks/decoded_copies.cpp blocks/decoders.cpp blocks/etc.cpp
  USES weir_base astcenc::astcenc)
