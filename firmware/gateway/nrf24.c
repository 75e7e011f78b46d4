#include "nrf24.h"

#include <Arduino.h>

#define CE _BV(PB1)
#define CSN _BV(PB2)

enum {
  WRITE = 0x20,
  READ_PAYLOAD = 0x61,
  WRITE_PAYLOAD = 0xa0,
  FLUSH_TX = 0xe1,
  FLUSH_RX = 0xe2,
  NOP = 0xff
};
enum { CONFIG, EN_AA, EN_RXADDR, SETUP_AW, SETUP_RETR, RF_CH, RF_SETUP, STATUS };
enum { RX_ADDR_P1 = 0x0b, TX_ADDR = 0x10, RX_PW_P1 = 0x12, DYNPD = 0x1c, FEATURE = 0x1d };
enum { PRIM_RX = 0x01, PWR_UP = 0x02, CRCO = 0x04, EN_CRC = 0x08 };
enum { RF_DR_HIGH = 0x08, RF_DR_LOW = 0x20 };
// Of STATUS. A MISO that is stuck high or low matches neither pipe 1 nor a lone TX_DS.
enum { RX_P_NO = 0x0e, PIPE_1 = 0x02, TX_DS = 0x20, ALL_EVENTS = 0x70, ALWAYS_ZERO = 0x80 };

#define POWER_ON_RESET_MS 100
// 1.5 ms with most crystals, and up to 5 with the slowest.
#define START_UP_US 5000
// A frame takes 1.45 ms at 250 kbit/s, and the transmitter may be on for 4 ms at most.
#define SEND_TIMEOUT_US 2000

static uint8_t exchange(uint8_t value) {
  SPDR = value;
  loop_until_bit_is_set(SPSR, SPIF);
  return SPDR;
}

// Returns STATUS.
static uint8_t put(uint8_t command, const uint8_t *bytes, uint8_t length) {
  PORTB &= ~CSN;
  uint8_t status = exchange(command);
  while (length--) exchange(*bytes++);
  PORTB |= CSN;
  return status;
}

static void get(uint8_t command, uint8_t *bytes, uint8_t length) {
  PORTB &= ~CSN;
  exchange(command);
  while (length--) *bytes++ = exchange(NOP);
  PORTB |= CSN;
}

// Only while CE is low: the radio takes no writes while it listens or sends.
static void set_register(uint8_t address, uint8_t value) {
  put(WRITE | address, &value, 1);
}

static uint8_t get_register(uint8_t address) {
  uint8_t value;
  get(address, &value, 1);
  return value;
}

// The radio then listens or sends, as PRIM_RX says.
static void raise_ce(void) {
  PORTB |= CE;
  // CSN must not fall within 4 us of that.
  delayMicroseconds(5);
}

static uint8_t config_of(const struct nrf24_tuning *tuning) {
  return PWR_UP | PRIM_RX | (tuning->crc_bytes > 0 ? EN_CRC : 0) | (tuning->crc_bytes == 2 ? CRCO : 0);
}

static uint8_t rf_setup_of(const struct nrf24_tuning *tuning) {
  uint8_t rate = tuning->rate == NRF24_250_KBPS ? RF_DR_LOW : tuning->rate == NRF24_2_MBPS ? RF_DR_HIGH : 0;
  return rate | tuning->power << 1;
}

void nrf24_begin(void) {
  PORTB |= CSN;
  DDRB |= CE | CSN | _BV(PB3) | _BV(PB5);
  // Mode 0, at 4 MHz.
  SPCR = _BV(SPE) | _BV(MSTR);
  delay(POWER_ON_RESET_MS);
  // The radio keeps its state when the board alone restarts. Powered down, it is set up afresh.
  set_register(CONFIG, 0);
}

bool nrf24_allows(const struct nrf24_tuning *tuning) {
  return tuning->channel <= 125 && tuning->rate <= NRF24_2_MBPS && tuning->crc_bytes <= 2 &&
         tuning->power <= NRF24_0_DBM;
}

bool nrf24_has(const struct nrf24_tuning *tuning) {
  uint8_t address[sizeof tuning->address];
  get(TX_ADDR, address, sizeof address);
  return memcmp(address, tuning->address, sizeof address) == 0 && get_register(CONFIG) == config_of(tuning) &&
         get_register(RF_CH) == tuning->channel && get_register(RF_SETUP) == rf_setup_of(tuning);
}

bool nrf24_tune(const struct nrf24_tuning *tuning) {
  PORTB &= ~CE;
  bool was_up = get_register(CONFIG) & PWR_UP;
  set_register(EN_AA, 0);
  // Nothing is sent again without auto-ack. But a count of 0 would also take the packet control field off
  // the air, which a radio expects as it is reset, and as the RF24 library sets it up.
  set_register(SETUP_RETR, 3);
  set_register(SETUP_AW, sizeof tuning->address - 2);
  set_register(EN_RXADDR, _BV(1));
  set_register(RX_PW_P1, NRF24_FRAME_BYTES);
  set_register(DYNPD, 0);
  set_register(FEATURE, 0);
  set_register(RF_CH, tuning->channel);
  set_register(RF_SETUP, rf_setup_of(tuning));
  put(WRITE | RX_ADDR_P1, tuning->address, sizeof tuning->address);
  put(WRITE | TX_ADDR, tuning->address, sizeof tuning->address);
  put(FLUSH_TX, NULL, 0);
  if (!was_up) put(FLUSH_RX, NULL, 0);
  set_register(STATUS, ALL_EVENTS);
  set_register(CONFIG, config_of(tuning));
  if (!nrf24_has(tuning)) return false;
  if (!was_up) delayMicroseconds(START_UP_US);
  raise_ce();
  return true;
}

bool nrf24_send(const uint8_t *frame) {
  PORTB &= ~CE;
  uint8_t config = get_register(CONFIG);
  set_register(CONFIG, config & ~PRIM_RX);
  put(WRITE_PAYLOAD, frame, NRF24_FRAME_BYTES);

  // The chip needs only a pulse, but on a module with an amplifier (PA+LNA), CE also switches that on.
  raise_ce();
  uint16_t start_us = micros();
  bool left = false;
  while (!left && (uint16_t)(micros() - start_us) < SEND_TIMEOUT_US)
    left = (put(NOP, NULL, 0) & (ALWAYS_ZERO | TX_DS)) == TX_DS;
  PORTB &= ~CE;

  if (!left) put(FLUSH_TX, NULL, 0);
  set_register(STATUS, ALL_EVENTS);
  set_register(CONFIG, config);
  raise_ce();
  return left;
}

bool nrf24_receive(uint8_t *frame) {
  if ((put(NOP, NULL, 0) & (ALWAYS_ZERO | RX_P_NO)) != PIPE_1) return false;
  get(READ_PAYLOAD, frame, NRF24_FRAME_BYTES);
  return true;
}
