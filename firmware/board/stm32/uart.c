// The bus on USART1 (PB6 out, PB7 in) and the console on USART2 (PA2 out), both 8N1.

#include "chip.h"
#include "port.h"

#define BAUD 115200
#define RING_BYTES 1024  // A power of two, so that the counters may wrap.
#define READ_TIMEOUT_TICKS (TICKS_PER_S / 10)

#define VECTORS_ADDRESS 0x08000000

#define SR_ORE BIT(3)
#define SR_RXNE BIT(5)
#define SR_TC BIT(6)
#define SR_TXE BIT(7)
#define CR1_RE BIT(2)
#define CR1_TE BIT(3)
#define CR1_RXNEIE BIT(5)
#define CR1_UE BIT(13)

#define AHB1ENR_GPIOA BIT(0)
#define AHB1ENR_GPIOB BIT(1)
#define APB1ENR_USART2 BIT(17)
#define APB2ENR_USART1 BIT(4)
#define MODE_ALTERNATE 2u
#define PULL_UP 1u
#define FUNCTION_USART 7u

// The interrupt alone advances `stored`, and port_read alone `taken`.
// hil/targets/qemu_counting.py knows this layout.
volatile struct {
    uint32_t stored, taken;
    uint8_t bytes[RING_BYTES];
} uart_ring;

static volatile bool stalled;
static volatile uint32_t overruns;

// For pins 0 to 7.
static void connect_pin(gpio_t *port, unsigned pin) {
    port->AFRL = (port->AFRL & ~(15u << 4 * pin)) | FUNCTION_USART << 4 * pin;
    port->PUPDR = (port->PUPDR & ~(3u << 2 * pin)) | PULL_UP << 2 * pin;
    port->MODER = (port->MODER & ~(3u << 2 * pin)) | MODE_ALTERNATE << 2 * pin;
}

void uart_start(clocks_t clocks) {
    RCC_AHB1ENR |= AHB1ENR_GPIOA | AHB1ENR_GPIOB;
    RCC_APB1ENR |= APB1ENR_USART2;
    RCC_APB2ENR |= APB2ENR_USART1;
    (void)RCC_APB2ENR;  // A peripheral needs two cycles after its clock starts.
    connect_pin(GPIOA, 2);
    connect_pin(GPIOB, 6);
    connect_pin(GPIOB, 7);

    USART2->BRR = (clocks.apb1_hz + BAUD / 2) / BAUD;
    USART2->CR1 = CR1_UE | CR1_TE;
    USART1->BRR = (clocks.apb2_hz + BAUD / 2) / BAUD;
    USART1->CR1 = CR1_UE | CR1_TE | CR1_RE | CR1_RXNEIE;
    NVIC_ISER(USART1_IRQ) = NVIC_BIT(USART1_IRQ);
}

// When the ring is full the byte stays in the UART. An emulator then holds back the rest, and
// the chip flags an overrun if another comes.
void uart_receive_handler(void) {
    uint32_t stored = uart_ring.stored;
    uint32_t limit = uart_ring.taken + RING_BYTES;
    uint32_t status;
    while ((status = USART1->SR) & (SR_RXNE | SR_ORE)) {
        if (stored == limit) {
            NVIC_ICER(USART1_IRQ) = NVIC_BIT(USART1_IRQ);
            stalled = true;
            break;
        }
        uint8_t byte = (uint8_t)USART1->DR;
        if (status & SR_RXNE) {
            uart_ring.bytes[stored++ % RING_BYTES] = byte;
        }
        if (status & SR_ORE) {
            overruns++;
        }
    }
    uart_ring.stored = stored;
}

// Interrupts are masked from the test to the WFI, which a pending one still ends. Otherwise a
// byte that came between the two would wait for the next tick.
// The load from the vector table is a mark for hil/targets/qemu_counting.py to watch.
static __attribute__((noinline)) void sleep_while_empty(void) {
    uint32_t start = clock_ticks;
    __asm__ volatile("cpsid i" ::: "memory");
    while (uart_ring.stored == uart_ring.taken && clock_ticks - start < READ_TIMEOUT_TICKS) {
        __asm__ volatile("ldr ip, [%0]; uart_sleep_%=: wfi; cpsie i; isb; cpsid i"
                         :
                         : "r"(VECTORS_ADDRESS)
                         : "ip", "memory");
    }
    __asm__ volatile("cpsie i" ::: "memory");
}

size_t port_read(uint8_t *buffer, size_t capacity) {
    sleep_while_empty();
    uint32_t taken = uart_ring.taken;
    size_t waiting = uart_ring.stored - taken;
    size_t count = waiting < capacity ? waiting : capacity;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        buffer[i] = uart_ring.bytes[taken++ % RING_BYTES];
    }
    uart_ring.taken = taken;
    if (stalled) {
        stalled = false;
        NVIC_ISPR(USART1_IRQ) = NVIC_BIT(USART1_IRQ);
        NVIC_ISER(USART1_IRQ) = NVIC_BIT(USART1_IRQ);
    }
    return count;
}

uint32_t port_receive_overruns(void) {
    return overruns;
}

static void send(usart_t *usart, const uint8_t *bytes, size_t length) {
    for (size_t i = 0; i < length; i++) {
        wait_for(&usart->SR, SR_TXE, SR_TXE, SHORT_WAIT);
        usart->DR = bytes[i];
    }
}

void port_write(const uint8_t *bytes, size_t length) {
    send(USART1, bytes, length);
}

void port_console_write(const char *text, size_t length) {
    send(USART2, (const uint8_t *)text, length);
}

void uart_finish_sending(void) {
    wait_for(&USART1->SR, SR_TC, SR_TC, SHORT_WAIT);
    wait_for(&USART2->SR, SR_TC, SR_TC, SHORT_WAIT);
}
