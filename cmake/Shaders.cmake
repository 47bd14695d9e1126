include_guard(GLOBAL)
find_program(GLSLANG glslangValidator REQUIRED)

# weir_embed_shaders(TARGET NAMESPACE file...) compiles GLSL files and declares them in the header "shaders.hpp":
# shaders/lit_mesh.vert becomes NAMESPACE::kLitMeshVert, a vector of SPIR-V words.
function(weir_embed_shaders target namespace)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${target}_shaders)
  set(declarations "")
  foreach(shader IN LISTS ARGN)
    cmake_path(GET shader FILENAME name)
    cmake_path(ABSOLUTE_PATH shader)
    set(words ${folder}/${name}.inc)
    add_custom_command(OUTPUT ${words}
      COMMAND ${GLSLANG} --quiet --target-env vulkan1.1 -x --depfile ${words}.d -o ${words} ${shader}
      DEPENDS ${shader} DEPFILE ${words}.d COMMENT "Compiling shader ${name}" VERBATIM)
    target_sources(${target} PRIVATE ${words})

    set(constant k)
    string(REGEX MATCHALL "[a-z0-9]+" parts ${name})
    foreach(part IN LISTS parts)
      string(SUBSTRING ${part} 0 1 initial)
      string(SUBSTRING ${part} 1 -1 rest)
      string(TOUPPER ${initial} initial)
      string(APPEND constant ${initial}${rest})
    endforeach()
    string(APPEND declarations "inline const std::vector<uint32_t> ${constant} = {\n#include \"${name}.inc\"\n};\n")
  endforeach()

  file(CONFIGURE OUTPUT ${folder}/shaders.hpp CONTENT
    "#pragma once\n\n#include <cstdint>\n#include <vector>\n\nnamespace ${namespace} {\n${declarations}}\n")
  target_include_directories(${target} PRIVATE ${folder})
endfunction()
