if(NOT WEIR_BUILD_TESTS)
  return()
endif()

find_package(GTest REQUIRED)
find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_package(SPIRV-Tools-opt REQUIRED)
find_package(glslang REQUIRED)

# The time goes into the driver, so optimising the tests would only slow the build.
add_compile_options(-O0)
add_library(weir_test_support OBJECT support/driver_test.cpp support/shaders.cpp support/textured_draw.cpp)
target_link_libraries(weir_test_support PUBLIC
  weir_kit GTest::gtest glslang::SPIRV glslang::glslang-default-resource-limits SPIRV-Tools-opt)
if(TARGET vulkan_weir)
  add_dependencies(weir_test_support vulkan_weir)
  add_subdirectory(fuzz)
endif()

# Every source in a subfolder belongs to weir_tests, but for the shared support and the programs of their own.
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.cpp)
list(FILTER sources EXCLUDE REGEX "^(compiler|fuzz|image|support)/|/(failing_heap_test|host_process_test|sanitized_host|scheduler_test)\\.cpp$")
add_executable(weir_tests ${sources} support/scenarios.cpp)
target_link_libraries(weir_tests PRIVATE weir_test_support spirv-cross-core TBB::tbb)
target_precompile_headers(weir_tests PRIVATE
  <algorithm> <array> <bit> <cmath> <functional> <numeric> <span> <thread> <vector> <gtest/gtest.h> <vulkan/vulkan.h>)

# weir_test(NAME FILTER [PROGRAM target] [SEED n] [SETTINGS variable=value...]) runs the matching cases in one process,
# on the built driver.
function(weir_test name filter)
  cmake_parse_arguments(ARG "" "PROGRAM;SEED" "SETTINGS" ${ARGN})
  if(NOT ARG_PROGRAM)
    set(ARG_PROGRAM weir_tests)
  endif()
  if(NOT ARG_SEED)
    set(ARG_SEED 0)
  endif()
  add_test(NAME ${name} COMMAND ${ARG_PROGRAM}
    --gtest_brief=1 --gtest_filter=${filter} --gtest_random_seed=${ARG_SEED})
  # The loader prefers VK_DRIVER_FILES, so a value in the caller's environment must not survive.
  set(manifest ${CMAKE_BINARY_DIR}/weir_icd.json)
  set(environment VK_ICD_FILENAMES=${manifest} VK_DRIVER_FILES=${manifest} WEIR_CACHE_DIR=off WEIR_DEBUG=assert
    ${ARG_SETTINGS})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 300 SKIP_RETURN_CODE 77)
  if(NOT name STREQUAL Others)
    set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION " 0 tests from")
  endif()
endfunction()

set(suites
  Capture Query Device Sync Transfer RenderPass Descriptor PipelineLibrary ShaderObject Maintenance5 DeviceAddress
  VertexInput Draw Geometry Tessellation Compute Raster OutputMerger Texture Shader RandomProgram LargeShader
  PipelineCache Presentation EdgeCase BadShader Guest OutOfMemory Soak Versions/Robustness)
foreach(suite ${suites})
  weir_test(${suite} "${suite}Test.*")
endforeach()
# Catches any suite that the list above lacks.
list(JOIN suites "Test.*:" listed)
weir_test(Others "-${listed}Test.*:CapturePropertyTest.*:MemoryCapTest.*:*Scenario.*")

# The driver reads these settings once a process. Each configuration gets its own random cases.
set(seed 0)
foreach(cpu sse4 avx2 avx512)
  foreach(threads 1 2 7)
    math(EXPR seed "${seed} + 1")
    weir_test(CaptureProperty.${cpu}.${threads}threads "CapturePropertyTest.*"
      SEED ${seed} SETTINGS WEIR_CPU=${cpu} WEIR_THREADS=${threads})
  endforeach()
endforeach()
set(tiered Shader LargeShader Subgroup WildOperand ShaderObject
  RandomProgram Raster Compute OutputMerger VertexInput Geometry CaptureProperty Versions/Robustness)
list(JOIN tiered "Test.*:" tiered)
foreach(configuration sse4.quick avx2.optimized avx512.optimized)
  math(EXPR seed "${seed} + 1")
  string(REGEX REPLACE "(.*)\\.(.*)" "WEIR_CPU=\\1;WEIR_TIER=\\2" settings ${configuration})
  weir_test(GeneratedCode.${configuration} "${tiered}Test.*" SEED ${seed} SETTINGS ${settings})
endforeach()
weir_test(GeneratedCode.no-inlining "ShaderTest.*:RandomProgramTest.*:SubgroupTest.*:ComputeTest.*"
  SETTINGS WEIR_DEBUG=assert,no-inlining)

if(TARGET weir_base)
  add_executable(weir_scheduler_test reliability/scheduler_test.cpp)
  target_link_libraries(weir_scheduler_test PRIVATE weir_test_support weir_base)
  weir_test(Scheduler "*" PROGRAM weir_scheduler_test)

  file(GLOB compiler_sources CONFIGURE_DEPENDS compiler/*.cpp)
  add_executable(weir_compiler_tests ${compiler_sources})
  target_link_libraries(weir_compiler_tests PRIVATE weir_jit GTest::gtest_main)
  if(WEIR_HAS_LLD)
    target_link_options(weir_compiler_tests PRIVATE -fuse-ld=lld)
  endif()
  weir_test(Compiler "*" PROGRAM weir_compiler_tests)
  weir_test(Compiler.sse4 "*" PROGRAM weir_compiler_tests SETTINGS WEIR_CPU=sse4)

  file(GLOB image_sources CONFIGURE_DEPENDS image/*.cpp)
  add_executable(weir_image_tests ${image_sources})
  target_link_libraries(weir_image_tests PRIVATE weir_image GTest::gtest_main)
  weir_test(Image "*" PROGRAM weir_image_tests)
  weir_test(Image.sse4 "FilterTest.*" PROGRAM weir_image_tests SEED 1 SETTINGS WEIR_CPU=sse4)
  foreach(path vector-transfers halving-blits)
    weir_test(Image.no-${path} "FilterTest.*" PROGRAM weir_image_tests SETTINGS WEIR_DEBUG=assert,no-${path})
  endforeach()
  weir_test(CompressedImage.no-lazy-decoding "CompressedImageTest.*:BlockViewTest.*-*TakesOnly*"
    SETTINGS WEIR_DEBUG=assert,no-lazy-decoding)
endif()

# The rest replace parts of libc, cap the memory or run other people's programs, which a sanitized driver rules out.
if(WEIR_SANITIZE)
  # ThreadSanitizer cannot follow oneTBB's inline code, whose other half is not instrumented.
  set_source_files_properties(reliability/guest_test.cpp PROPERTIES
    COMPILE_OPTIONS -fno-sanitize=thread SKIP_PRECOMPILE_HEADERS ON)
  # glslang has no type information to check against.
  set_source_files_properties(support/shaders.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=vptr)
  # Memory that AddressSanitizer holds back would look like growth.
  set_property(TEST Guest APPEND PROPERTY ENVIRONMENT ASAN_OPTIONS=quarantine_size_mb=0)
  weir_test(Scenarios "*Scenario.*-*Exit*:Guest*" SETTINGS WEIR_CHECK=1 WEIR_TIMEOUT=1 WEIR_THREADS=3
    WEIR_TRACE=${CMAKE_CURRENT_BINARY_DIR}/trace.json)
  return()
endif()

# The interpreter needs too little memory to meet the cap. FailingHeap refuses each of its allocations.
weir_test(MemoryCap "MemoryCapTest.*" SETTINGS WEIR_THREADS=4 WEIR_TIER=optimized)
add_executable(weir_heap_test reliability/failing_heap_test.cpp)
target_link_libraries(weir_heap_test PRIVATE weir_test_support)
weir_test(FailingHeap "*" PROGRAM weir_heap_test SETTINGS WEIR_THREADS=2)

add_executable(weir_host_process_test reliability/host_process_test.cpp)
target_link_libraries(weir_host_process_test PRIVATE weir_test_support)
foreach(suite Exit Threads ThreadLimit)
  weir_test(${suite} "${suite}Test.*" PROGRAM weir_host_process_test SETTINGS WEIR_THREADS=8)
endforeach()

foreach(sanitizer address thread)
  add_executable(weir_${sanitizer}_host reliability/sanitized_host.cpp)
  target_compile_options(weir_${sanitizer}_host PRIVATE -fsanitize=${sanitizer})
  target_link_libraries(weir_${sanitizer}_host PRIVATE weir_test_support -fsanitize=${sanitizer})
  weir_test(SanitizedHost.${sanitizer} "*" PROGRAM weir_${sanitizer}_host SETTINGS WEIR_THREADS=3)
endforeach()

# These look at Weir from outside: other programs, other settings, installed files.
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
file(GLOB modules CONFIGURE_DEPENDS integration/test_*.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${modules})
foreach(module ${modules})
  string(REGEX REPLACE ".*/test_(.*)\\.py" "\\1" topic ${module})
  file(STRINGS ${module} lines REGEX "^class |^    def test_")
  string(REGEX MATCHALL "class [A-Za-z0-9]+[^;]*;    def" classes "${lines}")
  string(REGEX MATCHALL "[A-Za-z0-9]+\\(" classes "${classes}")
  string(REPLACE "(" "" classes "${classes}")
  # Each class that has cases is one test. If it skips any of them, it reports a skip.
  foreach(class ${classes})
    add_test(NAME integration.${topic}.${class} COMMAND Python3::Interpreter -B -m unittest -v test_${topic}.${class}
      WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/integration)
    set_tests_properties(integration.${topic}.${class} PROPERTIES
      ENVIRONMENT BUILD_DIR=${CMAKE_BINARY_DIR} SKIP_REGULAR_EXPRESSION "\nOK [(]skipped=")
  endforeach()
endforeach()
