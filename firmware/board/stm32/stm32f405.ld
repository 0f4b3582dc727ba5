/* The memory map. Changing a size here only links the image again. */

/* The heap is what the rest leaves of RAM_BYTES, unless the build has trimmed it.
   Only test and benchmark images are UNMERGED. */
RAM_BYTES = DEFINED(UNMERGED) ? 128K : 64K;
STACK_BYTES = DEFINED(UNMERGED) ? 8K : 6K;

MEMORY
{
    FLASH (rx) : ORIGIN = 0x08000000, LENGTH = 512K  /* Sectors 0 to 7. The rest is storage. */
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 112K
    BACKLOG (rw) : ORIGIN = 0x2001C000, LENGTH = 8K
    RETAINED (rw) : ORIGIN = 0x2001E000, LENGTH = 8K  /* Fixed, so a new image finds it too. */
}

/* Only these two are loaded. An emulator would clear any other segment at each reset. */
PHDRS
{
    code PT_LOAD;
    data PT_LOAD;
}

ENTRY(reset_handler)

SECTIONS
{
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) . = ALIGN(4); } > FLASH :code

    /* First in RAM, so that an overflow faults instead of overwriting data. */
    .stack (NOLOAD) : { stack_start = .; . += STACK_BYTES; stack_end = .; } > RAM :NONE

    .data : { data_start = .; *(.data*) . = ALIGN(4); data_end = .; } > RAM AT > FLASH :data
    data_image = LOADADDR(.data);

    .bss (NOLOAD) : { bss_start = .; *(.bss*) *(COMMON) bss_end = .; } > RAM :NONE
    TAKEN = LENGTH(RETAINED) + LENGTH(BACKLOG) + (ALIGN(ABSOLUTE(.), 16) - ORIGIN(RAM));
    HEAP_BYTES = DEFINED(TRIMMED_HEAP) ? TRIMMED_HEAP : RAM_BYTES - TAKEN;
    .heap (NOLOAD) : ALIGN(16) { heap_start = .; . += HEAP_BYTES; heap_end = .; } > RAM :NONE
    .backlog (NOLOAD) : { *(.backlog) } > BACKLOG :NONE
    .retained (NOLOAD) : { *(.retained) } > RETAINED :NONE

    /DISCARD/ : { *(.ARM.exidx*) }
}
