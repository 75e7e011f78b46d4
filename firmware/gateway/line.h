// Packets in COBS on the serial port, at 115200 8N1. The core's Serial would take the memory of three frames.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define LINE_PACKET_BYTES 32
#define LINE_DAMAGED (-1)

void line_begin(void);

// The length of a packet, which lasts until the next call; 0 if there is none; or LINE_DAMAGED.
int8_t line_receive(const uint8_t **packet);

bool line_busy(void);

// Only while the line is not busy.
void line_send(const uint8_t *packet, uint8_t length);
