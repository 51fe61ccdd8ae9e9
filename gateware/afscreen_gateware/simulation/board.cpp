// The board around the FPGA: a clock, an SPI master like the Pi's, a Pmod AD1 and a button.
// "chip.h" gives the FPGA as a class Chip, whose clock() takes Inputs and returns Outputs.
#include <cstdint>

struct Inputs {
    bool host_cs_n = true, host_clk = false, host_mosi = false, adc_miso = false, button = false;
    uint16_t sample_period = 0;
};

struct Outputs {
    bool host_miso = false, adc_cs_n = true, adc_clk = true, red = false, green = false;
};

#include "chip.h"

namespace {

constexpr int POWER_UP_CLOCKS = 1024;
constexpr int ADC_FRAME_BITS = 16;

struct Board {
    Chip chip;
    Inputs in;
    Outputs out;
    uint64_t clocks = 0;

    const uint16_t *codes = nullptr;
    uint64_t codes_left = 0;
    uint16_t frame = 0;
    int falling_edges = 0;

    void run(uint64_t count) {
        for (clocks += count; count; count--) {
            Outputs before = out;
            out = chip.clock(in);
            ad7476a(before);
        }
    }

    // CS falling presents the first of four zeros, and SCLK falling each next bit.
    // A conversion counts only if it is given all 16 clocks.
    void ad7476a(const Outputs &before) {
        if (before.adc_cs_n && !out.adc_cs_n) {
            frame = codes_left ? *codes : 0;
            falling_edges = 0;
        } else if (!out.adc_cs_n && before.adc_clk && !out.adc_clk) {
            frame <<= 1;
            if (++falling_edges == ADC_FRAME_BITS && codes_left) {
                codes++;
                codes_left--;
            }
        }
        in.adc_miso = frame >> (ADC_FRAME_BITS - 1);
    }

    uint8_t exchange(uint8_t byte, uint64_t clocks_per_bit) {
        for (int bit = 0; bit < 8; bit++) {
            in.host_mosi = byte >> 7;
            run(clocks_per_bit / 2);
            byte = byte << 1 | out.host_miso;
            in.host_clk = true;
            run(clocks_per_bit - clocks_per_bit / 2);
            in.host_clk = false;
        }
        return byte;
    }
};

}  // namespace

extern "C" {

Board *board_new() {
    Board *board = new Board;
    board->run(POWER_UP_CLOCKS);
    return board;
}

void board_free(Board *board) { delete board; }

void board_run(Board *board, uint64_t clocks) { board->run(clocks); }

void board_transfer(Board *board, const uint8_t *mosi, uint8_t *miso, uint64_t size,
                    uint64_t clocks_per_bit) {
    board->in.host_cs_n = false;
    for (uint64_t i = 0; i < size; i++) miso[i] = board->exchange(mosi[i], clocks_per_bit);
    board->run(clocks_per_bit);
    board->in.host_cs_n = true;
    board->run(clocks_per_bit);
}

// Returns how many of the codes were not asked for in the time that all should have taken.
uint64_t board_convert(Board *board, const uint16_t *codes, uint64_t count, uint64_t period) {
    board->codes = codes;
    board->codes_left = count;
    board->in.sample_period = period;
    for (uint64_t left = (count + 1) * period; left && board->codes_left; left--) board->run(1);
    board->in.sample_period = 0;
    uint64_t unused = board->codes_left;
    board->codes_left = 0;
    board->run(ADC_FRAME_BITS);
    return unused;
}

void board_button(Board *board, uint64_t pressed) { board->in.button = pressed; }

uint64_t board_leds(Board *board) { return board->out.red | board->out.green << 1; }

uint64_t board_clocks(Board *board) { return board->clocks; }
}
