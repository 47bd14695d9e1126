weir_room(pipeline
  SOURCES compute.cpp draw_queue.cpp executor.cpp geometry_shading.cpp input_assembly.cpp job_output.cpp
          job_runner.cpp precompile.cpp program.cpp runtime.cpp tessellation_shading.cpp tessellator.cpp topology.cpp
  USES weir_raster weir_xfb weir_queries)
