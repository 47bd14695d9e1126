weir_room(xfb SOURCES capture.cpp report.cpp reservation.cpp USES weir_jit weir_queries)
