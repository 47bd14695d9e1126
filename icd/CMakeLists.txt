find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)
find_package(PNG REQUIRED)
# Only the header: the X libraries are loaded on use.
find_path(XCB_SHM_INCLUDE_DIR xcb/shm.h REQUIRED)
find_file(VULKAN_REGISTRY vk.xml HINTS ${Vulkan_INCLUDE_DIR}/../share/vulkan/registry REQUIRED)

set(GENERATED ${CMAKE_CURRENT_BINARY_DIR}/generated)
add_custom_command(
  OUTPUT ${GENERATED}/entry_points.h ${GENERATED}/api_tables.cpp
  COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/registry/generate.py ${VULKAN_REGISTRY} ${GENERATED}
  DEPENDS registry/generate.py registry/registry.py registry/supported.py ${VULKAN_REGISTRY}
  COMMENT "Generating the API tables")

file(GLOB SOURCES CONFIGURE_DEPENDS
  commands/*.cpp descriptors/*.cpp device/*.cpp passes/*.cpp pipelines/*.cpp resources/*.cpp sync/*.cpp wsi/*.cpp)
weir_room(icd
  SOURCES ${SOURCES} guard.cpp object.cpp proc_address.cpp ${GENERATED}/entry_points.h ${GENERATED}/api_tables.cpp
  USES weir_pipeline weir_queries weir_image PNG::PNG ${CMAKE_DL_LIBS})
target_include_directories(weir_icd PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(weir_icd PUBLIC VK_NO_PROTOTYPES)
target_precompile_headers(weir_icd PRIVATE <chrono> <condition_variable> <vulkan/vulkan_core.h>)
set_source_files_properties(device/properties.cpp PROPERTIES COMPILE_DEFINITIONS
  "WEIR_MAJOR=${PROJECT_VERSION_MAJOR};WEIR_MINOR=${PROJECT_VERSION_MINOR};WEIR_PATCH=${PROJECT_VERSION_PATCH}")

add_library(vulkan_weir SHARED exports.cpp startup.cpp)
# These two must be able to turn an older CPU away.
target_compile_options(vulkan_weir PRIVATE -march=x86-64)
target_link_libraries(vulkan_weir PRIVATE weir_icd)
set_target_properties(vulkan_weir PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}
  LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/exports.map;${CMAKE_CURRENT_SOURCE_DIR}/startup.ld")
target_link_options(vulkan_weir PRIVATE LINKER:-T,${CMAKE_CURRENT_SOURCE_DIR}/startup.ld LINKER:-init=weirInitialise)
# The library is never unloaded, because its static objects are never destroyed: see exports.cpp.
target_link_options(vulkan_weir PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map
  LINKER:-z,nodelete LINKER:--wrap=__cxa_atexit LINKER:--gc-sections  LINKER:--as-needed)
# A sanitizer's runtime is in the program.
if(NOT WEIR_SANITIZE)
  target_link_options(vulkan_weir PRIVATE LINKER:--no-undefined)
endif()

include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=lld WEIR_HAS_LLD)
if(WEIR_HAS_LLD)
  target_link_options(vulkan_weir PRIVATE -fuse-ld=lld)
endif()
