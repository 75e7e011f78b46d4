// Passes frames between the radio and the serial line, and answers the control messages of docs/firmware.md.
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

void bridge_begin(void);
void bridge_poll(void);

#ifdef __cplusplus
}
#endif
