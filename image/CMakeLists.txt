find_package(astcenc REQUIRED)

weir_room(image
  SOURCES bands.cpp blit.cpp clear.cpp convert.cpp copy.cpp format.cpp format_features.cpp layout.cpp resolve.cpp
          blocks/astc.cpp blocks/bc.cpp blocks/bc6h.cpp blocks/bc7.cpp blocks/bptc.cpp
          blocks/decoded_copies.cpp blocks/decoders.cpp blocks/etc.cpp
  USES weir_base astcenc::astcenc)
