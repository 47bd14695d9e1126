weir_room(queries SOURCES pool.cpp USES weir_base)
