find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19)
llvm_map_components_to_libnames(LLVM_LIBRARIES x86codegen instcombine scalaropts)

# Only these files see LLVM's headers, which take seconds to parse.
file(GLOB SOURCES CONFIGURE_DEPENDS optimizer/*.cpp)
add_library(weir_jit_llvm OBJECT ${SOURCES})
target_include_directories(weir_jit_llvm SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(weir_jit_llvm PRIVATE weir_base)
target_precompile_headers(weir_jit_llvm PRIVATE <llvm/IR/IRBuilder.h> <llvm/IR/Module.h>)

file(GLOB_RECURSE SOURCES CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER SOURCES EXCLUDE REGEX ^optimizer/)
weir_room(jit
  SOURCES ${SOURCES} $<TARGET_OBJECTS:weir_jit_llvm>
  USES weir_image ${LLVM_LIBRARIES} SPIRV-Tools spirv-cross-glsl spirv-cross-core)

# The compiler must vectorise the kernels' loops, and they read each slot as whatever type their step says.
set_source_files_properties(interpreter/arithmetic_kernels.cpp interpreter/kernels.cpp PROPERTIES
  COMPILE_OPTIONS "-O3;-fno-trapping-math;-fno-strict-aliasing" SKIP_PRECOMPILE_HEADERS ON)
