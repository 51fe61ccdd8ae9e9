// Samples an AD8232 at 250 Hz and sends one frame a sample. See docs/sensor.md for the format.
// For the Arduino Pro Mini, 5 V and 16 MHz.

#include <avr/sleep.h>
#include <util/crc16.h>

static_assert(F_CPU == 16000000UL, "the scale and the baud rate need the 5 V, 16 MHz board");

constexpr uint8_t VERSION = 1;
constexpr uint32_t BAUD = 38400;  // 0.16% off at 16 MHz, which leaves room for the resonator.
constexpr uint16_t SAMPLE_RATE_HZ = 250;
constexpr uint8_t LO_PLUS_PIN = 10;
constexpr uint8_t LO_MINUS_PIN = 11;

struct __attribute__((packed)) Body {
  uint8_t version;
  uint32_t sequence;
  uint16_t sample;  // Bits 0 to 9: counts. Bit 10: LO-. Bit 11: LO+.
};

// A frame takes 2.9 ms of the 4 ms to send, so one slot is enough. If it were ever overwritten,
// the host would see the jump in the sequence.
static volatile uint32_t taken;
static volatile uint16_t latest;
static volatile bool waiting;

ISR(TIMER1_COMPA_vect) { ADCSRA |= _BV(ADSC); }

ISR(ADC_vect) {
  latest = ADC | digitalRead(LO_MINUS_PIN) << 10 | digitalRead(LO_PLUS_PIN) << 11;
  ++taken;
  waiting = true;
}

static void send(const Body &body) {
  Serial.write(0xA5);
  Serial.write(0x5A);
  const uint8_t *bytes = reinterpret_cast<const uint8_t *>(&body);
  uint16_t crc = 0xFFFF;
  for (uint8_t i = 0; i < sizeof body; ++i) {
    Serial.write(bytes[i]);
    crc = _crc_xmodem_update(crc, bytes[i]);
  }
  Serial.write(lowByte(crc));
  Serial.write(highByte(crc));
}

void setup() {
  // No pull-ups: they would pull the 3.3 V outputs towards 5 V.
  pinMode(LO_PLUS_PIN, INPUT);
  pinMode(LO_MINUS_PIN, INPUT);
  Serial.begin(BAUD);
  TIMSK0 = 0;  // The millis() interrupt would add jitter.

  ADMUX = _BV(REFS0);  // A0 against the supply.
  DIDR0 = _BV(ADC0D);
  ADCSRA = _BV(ADEN) | _BV(ADIE) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);  // 125 kHz.

  TCCR1B = 0;
  TCCR1A = 0;
  TCNT1 = 0;
  TCCR1B = _BV(WGM12) | _BV(CS11) | _BV(CS10);  // Clear on match, at F_CPU / 64.
  OCR1A = F_CPU / 64 / SAMPLE_RATE_HZ - 1;
  TIFR1 = _BV(OCF1A);
  TIMSK1 = _BV(OCIE1A);

  set_sleep_mode(SLEEP_MODE_IDLE);
  sleep_enable();
}

void loop() {
  cli();
  if (!waiting) {
    sei();  // Takes effect after the next instruction, so no wake-up is missed.
    sleep_cpu();
    return;
  }
  const Body body = {VERSION, taken - 1, latest};
  waiting = false;
  sei();
  send(body);
}
