// Framedeck's commune gateway, for an Arduino Uno or Nano with an nRF24L01+. It needs no library.
//
//   nRF24L01+   VCC     GND   CE   CSN   MOSI   MISO   SCK   IRQ
//   Arduino     3.3 V   GND   D9   D10   D11    D12    D13   not connected
//
// The IDE warns of low memory, since the queue of frames takes all that is spare.
#include "bridge.h"

void setup() {
  bridge_begin();
}

void loop() {
  bridge_poll();
}
