find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19)
llvm_map_components_to_libnames(LLVM_LIBRARIES x86codegen instcombine scalaropts)

# Only these files see LLVM's headers, which take seconds to parse.
add_library(weir_jit_llvm OBJECT
  ir/backend.cpp ir/control.cpp ir/lanes.cpp ir/memory.cpp ir/optimizer.cpp ir/session.cpp ir/value.cpp)
target_include_directories(weir_jit_llvm SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_libraries(weir_jit_llvm PRIVATE weir_base)
target_precompile_headers(weir_jit_llvm PRIVATE <llvm/IR/IRBuilder.h> <llvm/IR/Module.h>)

file(GLOB SOURCES CONFIGURE_DEPENDS cache/*.cpp shader/*.cpp spirv/*.cpp stages/*.cpp texel/*.cpp translate/*.cpp)
weir_room(jit
  SOURCES ${SOURCES} ir/half.cpp ir/math.cpp ir/object_code.cpp ir/transpose.cpp $<TARGET_OBJECTS:weir_jit_llvm>
  USES weir_image ${LLVM_LIBRARIES} SPIRV-Tools spirv-cross-glsl spirv-cross-core)
