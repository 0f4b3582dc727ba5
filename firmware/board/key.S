// The uplink key. It is read as a binary file so that no compiler message can quote it.
    .section .rodata.port_key, "a"
    .global port_key
port_key:
    .incbin "key.bin"
    .byte 0  // MicroPython expects a terminator after the contents of a bytes object.
