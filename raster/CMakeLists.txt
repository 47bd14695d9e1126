file(GLOB SOURCES CONFIGURE_DEPENDS *.cpp)
weir_room(raster
  SOURCES ${SOURCES}
  USES weir_jit)
