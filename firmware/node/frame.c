/*
 * An ST frame:  | verb | payload, with 1b before each 00 and 1b | 00 |
 */
#include "internal.h"

enum { END = 0x00, ESCAPE = 0x1b };

size_t fdn_frame(uint8_t *part, size_t from, size_t room, fdn_bytes message) {
  size_t sent = 0;
  for (size_t i = 0; i <= message.length; i++) {
    const uint8_t pair[2] = {ESCAPE, i < message.length ? message.data[i] : END};
    bool escaped = i < message.length && (pair[1] == END || pair[1] == ESCAPE);
    for (size_t half = !escaped; half < 2; half++, sent++) {
      if (sent >= from && sent - from < room) part[sent - from] = pair[half];
    }
  }
  return sent;
}

void fdn_inbox_clear(fdn_inbox *inbox) {
  inbox->sent = inbox->length = 0;
  inbox->escaped = inbox->bad = false;
}

static bool ends_frame(const fdn_inbox *inbox, uint8_t byte) {
  return byte == END && !inbox->escaped;
}

size_t fdn_inbox_push(fdn_inbox *inbox, uint8_t byte) {
  if (inbox->sent++ == MAX_FRAME_BYTES) inbox->bad = true;
  if (ends_frame(inbox, byte)) {
    size_t length = inbox->bad ? 0 : inbox->length;
    fdn_inbox_clear(inbox);
    return length;
  }
  if (inbox->escaped && byte != END && byte != ESCAPE) inbox->bad = true;
  inbox->escaped = byte == ESCAPE && !inbox->escaped && inbox->length > 0;
  if (!inbox->escaped && inbox->length < sizeof inbox->message) inbox->message[inbox->length++] = byte;
  return 0;
}

size_t fdn_inbox_push_whole(fdn_inbox *inbox, uint8_t byte, bool last) {
  if (ends_frame(inbox, byte) == last) return fdn_inbox_push(inbox, byte);
  inbox->bad = true;
  return 0;
}
