# Stage 2, quick: link the frozen Python and the key with the library of stage 1.

include interpreter/flags.mk

CFLAGS += -Iinterpreter -Iinterpreter/micropython -Iinterpreter/build

nodekeeper.elf: frozen.c interpreter/key.S
	$(CROSS_COMPILE)gcc $(CFLAGS) $^ interpreter/build/libmicropython.a $(LDFLAGS) -o $@

nodekeeper.bin: nodekeeper.elf
	$(CROSS_COMPILE)objcopy -O binary $< $@
