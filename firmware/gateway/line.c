#include "line.h"

#include <avr/interrupt.h>
#include <avr/io.h>

// 2.7 ms of the line, which outlasts the slowest transmission.
#define RING_BYTES 32
// 117,647 baud: the nearest that 16 MHz gives, and what an Uno's USB bridge runs at too.
#define BAUD_DIVISOR 16

static volatile uint8_t ring[RING_BYTES], ring_in, ring_out;
static volatile bool damaged;

static uint8_t incoming[LINE_PACKET_BYTES + 1], held;
static bool skipping;

static volatile uint8_t outgoing[LINE_PACKET_BYTES + 2], sent;

ISR(USART_RX_vect) {
  bool faulty = UCSR0A & (_BV(FE0) | _BV(DOR0));
  uint8_t next = (ring_in + 1) % RING_BYTES;
  ring[ring_in] = UDR0;
  if (faulty || next == ring_out)
    damaged = true;
  else
    ring_in = next;
}

ISR(USART_UDRE_vect) {
  uint8_t byte = outgoing[sent++];
  UDR0 = byte;
  if (byte == 0) UCSR0B &= ~_BV(UDRIE0);
}

void line_begin(void) {
  UBRR0 = BAUD_DIVISOR;
  UCSR0A = _BV(U2X0);
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
  UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
  // A lone zero ends what a restart may have cut short.
  UDR0 = 0;
}

// In place: each code but the first stands where a zero was. Returns 0 for what is not COBS.
static int8_t decode(uint8_t length) {
  for (uint8_t at = 0; at < length;) {
    uint8_t code = incoming[at];
    if (code > length - at) return 0;
    incoming[at] = 0;
    at += code;
  }
  return length - 1;
}

int8_t line_receive(const uint8_t **packet) {
  *packet = incoming + 1;
  while (ring_out != ring_in) {
    if (damaged) {
      // The ends of two frames must not be joined into one.
      damaged = false;
      ring_out = ring_in;
      skipping = true;
      return LINE_DAMAGED;
    }
    uint8_t byte = ring[ring_out];
    ring_out = (ring_out + 1) % RING_BYTES;
    if (byte == 0) {
      uint8_t length = skipping ? 0 : held;
      held = 0;
      skipping = false;
      if (length > 0) return decode(length);
    } else if (held < sizeof incoming) {
      incoming[held++] = byte;
    } else {
      skipping = true;
    }
  }
  return 0;
}

bool line_busy(void) {
  return UCSR0B & _BV(UDRIE0);
}

void line_send(const uint8_t *packet, uint8_t length) {
  uint8_t code = 1;
  outgoing[length + 1] = 0;
  for (uint8_t at = length; at > 0; at--) {
    uint8_t byte = packet[at - 1];
    outgoing[at] = byte ? byte : code;
    code = byte ? code + 1 : 1;
  }
  outgoing[0] = code;
  sent = 0;
  UCSR0B |= _BV(UDRIE0);
}
