# Compiler settings for both stages. hil/builder sets MACHINE (stm32 or unix), VIPER and BASELINE,
# and may set CRYSTAL_MHZ.

CFLAGS = -std=gnu11 -O2 -DNDEBUG -Wall -ffunction-sections -fdata-sections
CFLAGS += -DPORT_VIPER=$(VIPER) -DPORT_BASELINE=$(BASELINE)
LDFLAGS = -Wl,--gc-sections -Wl,-z,noexecstack

ifeq ($(MACHINE),stm32)
CROSS_COMPILE = arm-none-eabi-
CFLAGS += -mthumb -mcpu=cortex-m4 -mfloat-abi=soft
CFLAGS += $(if $(CRYSTAL_MHZ),-DCRYSTAL_MHZ=$(CRYSTAL_MHZ))
LDFLAGS += -nostartfiles -T stm32f405.ld
else
# Low addresses, which fit a small integer as the board's do.
CFLAGS += -fno-pie -U_FORTIFY_SOURCE
LDFLAGS += -no-pie
endif
