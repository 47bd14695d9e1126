weir_room(raster
  SOURCES bins.cpp clipper.cpp fragment_pipeline.cpp line_setup.cpp opaque_quads.cpp primitive_setup.cpp scene.cpp
          setup_state.cpp tile_renderer.cpp triangle_setup.cpp
  USES weir_jit)
