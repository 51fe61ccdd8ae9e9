/* An ATmega328P in simavr, with A0, the lead-off pins and the UART brought out for ctypes. */

#include <stdint.h>
#include <stdlib.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>

enum { SUPPLY_MV = 5000, LO_PLUS_BIT = 2, LO_MINUS_BIT = 3, MCUSR = 0x54, EXTERNAL_RESET = 2 };

typedef struct {
    avr_t *avr;
    uint16_t pin_mv;
    uint8_t lead_off;
    uint8_t *output;
    size_t sent, capacity;
} board_t;

static void no_log(avr_t *avr, const int level, const char *format, va_list arguments) {}
static void no_sleep(avr_t *avr, avr_cycle_count_t cycles) {}

static void on_conversion(avr_irq_t *irq, uint32_t value, void *context) {
    board_t *board = context;
    avr_t *avr = board->avr;
    uint32_t port_b = AVR_IOCTL_IOPORT_GETIRQ('B');
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0), board->pin_mv);
    avr_raise_irq(avr_io_getirq(avr, port_b, LO_MINUS_BIT), board->lead_off & 1);
    avr_raise_irq(avr_io_getirq(avr, port_b, LO_PLUS_BIT), board->lead_off >> 1 & 1);
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *context) {
    board_t *board = context;
    if (board->sent < board->capacity) board->output[board->sent++] = value;
}

/* Keeps a sleeping core from skipping past the end of an input sample. */
static avr_cycle_count_t on_deadline(avr_t *avr, avr_cycle_count_t when, void *context) {
    return when + 1;
}

void board_close(board_t *board) {
    avr_terminate(board->avr);
    free(board->avr);
    free(board);
}

/* Starts at the image's lowest address, so a bootloader runs as it does after a reset. */
board_t *board_open(const char *hex_path, uint32_t frequency_hz) {
    avr_global_logger_set(no_log);
    board_t *board = calloc(1, sizeof *board);
    if (!board) return NULL;
    avr_t *avr = board->avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    uint32_t size = 0, start = 0;
    uint8_t *image = read_ihex_file(hex_path, &size, &start);
    if (!image || (uint64_t)start + size > avr->flashend + 1) {
        free(image);
        board_close(board);
        return NULL;
    }
    avr_loadcode(avr, image, size, start);
    free(image);
    avr->pc = avr->reset_pc = start;
    avr->codeend = avr->flashend;
    avr->data[MCUSR] = EXTERNAL_RESET;
    avr->frequency = frequency_hz;
    avr->vcc = avr->avcc = avr->aref = SUPPLY_MV;
    avr->sleep = no_sleep;

    uint32_t flags = 0; /* No echo to the console, and no real sleep when the UART is polled. */
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    avr_irq_register_notify(
        avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte, board);
    avr_irq_register_notify(
        avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), on_conversion, board);
    return board;
}

void board_receive(board_t *board, uint8_t byte) {
    avr_raise_irq(avr_io_getirq(board->avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), byte);
}

/* Holds input i until cycle until[i]. Returns the bytes sent, or -1 if the core has stopped. */
long board_run(board_t *board, size_t count, const uint64_t *until, const uint16_t *pin_mv,
               const uint8_t *lead_off, uint8_t *output, size_t capacity) {
    avr_t *avr = board->avr;
    board->output = output;
    board->capacity = capacity;
    board->sent = 0;
    for (size_t i = 0; i < count; ++i) {
        if (avr->cycle >= until[i]) continue;
        board->pin_mv = pin_mv[i];
        board->lead_off = lead_off[i];
        avr_cycle_timer_register(avr, until[i] - avr->cycle, on_deadline, board);
        while (avr->cycle < until[i]) {
            int state = avr_run(avr);
            if (state == cpu_Done || state == cpu_Crashed) return -1;
        }
    }
    return board->sent;
}
