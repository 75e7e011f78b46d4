// An nRF24L01+ with fixed 32-byte payloads and no auto-ack. It listens whenever it is not sending.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define NRF24_FRAME_BYTES 32

enum { NRF24_250_KBPS, NRF24_1_MBPS, NRF24_2_MBPS };
enum { NRF24_MINUS_18_DBM, NRF24_MINUS_12_DBM, NRF24_MINUS_6_DBM, NRF24_0_DBM };

// Laid out as in the control messages.
struct nrf24_tuning {
  uint8_t channel;
  // In the order of SPI: the least significant byte first.
  uint8_t address[5];
  uint8_t rate;
  uint8_t crc_bytes;
  uint8_t power;
};

void nrf24_begin(void);
bool nrf24_allows(const struct nrf24_tuning *tuning);

// Whether the radio's registers read back as this tuning.
bool nrf24_has(const struct nrf24_tuning *tuning);

// False if no radio answers.
bool nrf24_tune(const struct nrf24_tuning *tuning);

// False if the frame did not leave, as when CE is not connected.
bool nrf24_send(const uint8_t *frame);

// False if no frame is waiting.
bool nrf24_receive(uint8_t *frame);
