#include "bridge.h"

#include "line.h"
#include "nrf24.h"
#include <Arduino.h>

#if !defined(__AVR_ATmega328P__) || F_CPU != 16000000L
#error "This sketch is for an ATmega328P at 16 MHz: an Uno or a classic Nano"
#endif

// What is left of 64 frames when they come at 1 Mbit/s with no pause, while the line takes one in 3 ms.
#define QUEUE_SLOTS 54
// The node link's 4 ms, and two steps of micros().
#define FRAME_GAP_US 4008
#define STATUS_EVERY_MS 1000
#define HEADER_BYTES 3

enum { HELLO = 0x01, TUNE = 0x02, STATUS = 0x81, VERSION = 1 };
enum { RADIO_READY, RADIO_ABSENT, RADIO_MUTE };
enum { TO_HOST, TO_AIR, RETUNE };

// One queue for all: either direction can use all of the memory, and no tuning overtakes a frame.
static struct {
  uint8_t task;
  uint8_t bytes[NRF24_FRAME_BYTES];
} queue[QUEUE_SLOTS];
static uint8_t first, queued;

static struct nrf24_tuning tuning = {76, {'F', 'D', 'E', 'C', 'K'}, NRF24_1_MBPS, 2, NRF24_0_DBM};
static bool tuned, present, mute, status_due = true;
static uint16_t lost_in, lost_out, status_ms;
static uint32_t sent_us;

static bool enqueue(uint8_t task, const uint8_t *bytes, uint8_t length) {
  if (queued == QUEUE_SLOTS) return false;
  uint8_t slot = first + queued++;
  if (slot >= QUEUE_SLOTS) slot -= QUEUE_SLOTS;
  queue[slot].task = task;
  memcpy(queue[slot].bytes, bytes, length);
  return true;
}

// A radio that has lost power for a moment is back at its reset values.
static bool revive_radio(void) {
  present = (present && nrf24_has(&tuning)) || nrf24_tune(&tuning);
  return present;
}

// A console that looks for the baud rate sends noise, and commune has no checksum to tell that by.
static bool has_usual_header(const uint8_t *frame) {
  return frame[4] == 0 && frame[5] <= 64 && frame[6] == 0 && frame[7] == 0;
}

static void read_line(void) {
  const uint8_t *packet;
  int8_t length = line_receive(&packet);
  if (length == LINE_DAMAGED) {
    if (tuned) lost_out++;
  } else if (length == NRF24_FRAME_BYTES) {
    if ((tuned || has_usual_header(packet)) && !enqueue(TO_AIR, packet, length)) lost_out++;
  } else if (length >= HEADER_BYTES && packet[0] == 'F' && packet[1] == 'G') {
    const uint8_t *body = packet + HEADER_BYTES;
    if (packet[2] == HELLO) status_due = true;
    if (packet[2] == TUNE && length == HEADER_BYTES + sizeof tuning) enqueue(RETUNE, body, sizeof tuning);
  }
}

static void read_radio(void) {
  uint8_t frame[NRF24_FRAME_BYTES];
  if (!present || !nrf24_receive(frame)) return;
  // A loose wire reads as anything, a frame included.
  present = nrf24_has(&tuning);
  if (present && !enqueue(TO_HOST, frame, sizeof frame)) lost_in++;
}

static void send_status(void) {
  uint8_t radio = !revive_radio() ? RADIO_ABSENT : mute ? RADIO_MUTE : RADIO_READY;
  uint8_t status[10 + sizeof tuning] = {'F',   'G',          STATUS,  VERSION,       radio,
                                        tuned, lost_in >> 8, lost_in, lost_out >> 8, lost_out};
  memcpy(status + 10, &tuning, sizeof tuning);
  line_send(status, sizeof status);
  lost_in = lost_out = 0;
  status_ms = millis();
  status_due = false;
}

static void transmit(const uint8_t *frame) {
  if (revive_radio()) {
    sent_us = micros();
    mute = !nrf24_send(frame);
  }
  if (!present || mute) lost_out++;
}

static void retune(const struct nrf24_tuning *wanted) {
  if (nrf24_allows(wanted)) {
    tuning = *wanted;
    tuned = true;
    revive_radio();
  }
  status_due = true;
}

// False if its turn has not come.
static bool carry_out(uint8_t task, const uint8_t *bytes) {
  if (task == TO_HOST) {
    if (line_busy()) return false;
    line_send(bytes, NRF24_FRAME_BYTES);
  } else if (task == TO_AIR) {
    if (micros() - sent_us < FRAME_GAP_US) return false;
    transmit(bytes);
  } else {
    retune((const struct nrf24_tuning *)bytes);
  }
  return true;
}

void bridge_begin(void) {
  nrf24_begin();
  revive_radio();
  line_begin();
}

void bridge_poll(void) {
  read_line();
  read_radio();
  if ((uint16_t)(millis() - status_ms) >= STATUS_EVERY_MS) status_due = true;
  if (status_due && !line_busy()) send_status();
  if (queued > 0 && carry_out(queue[first].task, queue[first].bytes)) {
    if (++first == QUEUE_SLOTS) first = 0;
    queued--;
  }
}
