/* Takes every static initialiser away from the dynamic linker, so that startup.cpp can look at the CPU first. */
SECTIONS {
  .weir_initialisers : ALIGN(8) {
    HIDDEN(weirInitialisersBegin = .);
    KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*)))
    KEEP(*(.init_array))
    HIDDEN(weirInitialisersEnd = .);
  }
} INSERT AFTER .fini_array;
