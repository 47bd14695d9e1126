# Every installed file finds the others by a relative path, so the tree works wherever it is put.
include(GNUInstallDirs)

set(manifest_folder ${CMAKE_INSTALL_DATADIR}/vulkan/icd.d)
cmake_path(ABSOLUTE_PATH manifest_folder BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE full_manifest_folder)

# weir_launcher(FOLDER LIBRARY_FROM_MANIFEST MANIFEST_FROM_BIN) writes the manifest and weir-run.
function(weir_launcher folder LIBRARY_FROM_MANIFEST MANIFEST_FROM_BIN)
  configure_file(weir_icd.json.in ${folder}/weir_icd.json @ONLY)
  configure_file(weir-run ${folder}/weir-run @ONLY)
endfunction()

weir_launcher(${PROJECT_BINARY_DIR} ./libvulkan_weir.so weir_icd.json)

file(RELATIVE_PATH library_path ${full_manifest_folder} ${CMAKE_INSTALL_FULL_LIBDIR}/libvulkan_weir.so)
file(RELATIVE_PATH manifest_path ${CMAKE_INSTALL_FULL_BINDIR} ${full_manifest_folder}/weir_icd.json)
weir_launcher(${CMAKE_CURRENT_BINARY_DIR} ${library_path} ${manifest_path})

install(TARGETS vulkan_weir)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/weir_icd.json DESTINATION ${manifest_folder})
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/weir-run TYPE BIN)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE ${PROJECT_SOURCE_DIR}/README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/weir)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/weir)
if(TARGET weir_particles)
  install(TARGETS weir_particles)
endif()

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_NAME weir)
set(CPACK_PACKAGE_CONTACT "The Weir maintainers")
set(CPACK_PACKAGE_FILE_NAME weir-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Runs Vulkan programs on the CPU, for tests and headless rendering.")
set(CPACK_DEBIAN_PACKAGE_SECTION libs)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libvulkan1)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libxcb1, libxcb-shm0, libx11-xcb1")
include(CPack)
