// 168 MHz from the crystal, and a slow tick that ends the sleep of an idle loop.

#include "chip.h"

// `nodekeeper build --board --crystal-mhz` sets it.
#ifndef CRYSTAL_MHZ
#define CRYSTAL_MHZ 12  // The pyboard v1.1's. The v1.0 has 8.
#endif

#define CR_HSEON BIT(16)
#define CR_HSERDY BIT(17)
#define CR_PLLON BIT(24)
#define CR_PLLRDY BIT(25)

// Crystal / M = 1 or 2 MHz, × N = 336 MHz, / P = 168 MHz. 2 MHz jitters less.
#define VCO_MHZ 336
#define PLL_INPUT_MHZ ((int)(CRYSTAL_MHZ) % 2 ? 1 : 2)
#define PLL_M ((int)(CRYSTAL_MHZ) / PLL_INPUT_MHZ)
#define PLL_N (VCO_MHZ / PLL_INPUT_MHZ)
_Static_assert((CRYSTAL_MHZ) >= 4 && (CRYSTAL_MHZ) <= 26 && (CRYSTAL_MHZ) * PLL_N == VCO_MHZ * PLL_M,
               "CRYSTAL_MHZ must be a whole number from 4 to 26, or the baud rate would be wrong");

// P = 2 is coded as zero.
#define PLLCFGR_FIELDS 0x0F437FFFu
#define PLLCFGR_M PLL_M
#define PLLCFGR_N (PLL_N << 6)
#define PLLCFGR_FROM_HSE BIT(22)
#define PLLCFGR_Q (7u << 24)

#define CFGR_SW_PLL 2u
#define CFGR_SWS (3u << 2)
#define CFGR_SWS_PLL (2u << 2)
#define CFGR_APB1_DIV4 (5u << 10)
#define CFGR_APB2_DIV2 (4u << 13)

#define ACR_LATENCY 7u
#define WAIT_STATES 5u  // For 168 MHz at 2.7 to 3.6 V.

#define CSR_ENABLE BIT(0)
#define CSR_TICKINT BIT(1)
#define SYSTICK_DIVIDER 8

static const clocks_t FROM_CRYSTAL = {168000000, 42000000, 84000000};
static const clocks_t FROM_INTERNAL_RC = {16000000, 16000000, 16000000};

volatile uint32_t clock_ticks;

// The regulator comes out of reset in scale 1, which 168 MHz needs.
static bool switch_to_pll(void) {
    RCC_CR |= CR_HSEON;
    if (!wait_for(&RCC_CR, CR_HSERDY, CR_HSERDY, 4 * SHORT_WAIT)) {
        return false;
    }
    RCC_PLLCFGR =
        (RCC_PLLCFGR & ~PLLCFGR_FIELDS) | PLLCFGR_M | PLLCFGR_N | PLLCFGR_FROM_HSE | PLLCFGR_Q;
    RCC_CR |= CR_PLLON;
    FLASH_ACR = WAIT_STATES | FLASH_ACR_PRFTEN | FLASH_ACR_ICEN | FLASH_ACR_DCEN;
    if (!wait_for(&RCC_CR, CR_PLLRDY, CR_PLLRDY, SHORT_WAIT) ||
        !wait_for(&FLASH_ACR, ACR_LATENCY, WAIT_STATES, SHORT_WAIT)) {
        return false;
    }
    RCC_CFGR = CFGR_APB1_DIV4 | CFGR_APB2_DIV2;
    RCC_CFGR |= CFGR_SW_PLL;
    return wait_for(&RCC_CFGR, CFGR_SWS, CFGR_SWS_PLL, SHORT_WAIT);
}

clocks_t clock_start(void) {
    clocks_t clocks = FROM_CRYSTAL;
    if (!switch_to_pll()) {
        RCC_CFGR = 0;  // A slow computer is better than none.
        clocks = FROM_INTERNAL_RC;
    }
    SYST_RVR = clocks.core_hz / SYSTICK_DIVIDER / TICKS_PER_S - 1;
    SYST_CVR = 0;
    SYST_CSR = CSR_ENABLE | CSR_TICKINT;
    return clocks;
}

void clock_tick_handler(void) {
    clock_ticks++;
}
