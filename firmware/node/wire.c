/* The values in an ST payload: little-endian integers, and bytes and UTF-8 text with a length before them. */
#include "internal.h"

enum { SHORT_PREFIX = 0x80, LONG_PREFIX = 0xff };

uint32_t fdn_load_uint(const uint8_t *bytes, size_t width) {
  uint32_t value = 0;
  while (width--) value = value << 8 | bytes[width];
  return value;
}

void fdn_store_uint(uint8_t *bytes, size_t width, uint32_t value) {
  for (size_t i = 0; i < width; i++, value >>= 8) bytes[i] = (uint8_t)value;
}

const uint8_t *fdn_take(fdn_reader *reader, size_t length) {
  if (length > reader->left) reader->failed = true;
  if (reader->failed) return NULL;
  reader->left -= length;
  reader->at += length;
  return reader->at - length;
}

uint32_t fdn_take_uint(fdn_reader *reader, size_t width) {
  const uint8_t *bytes = fdn_take(reader, width);
  return bytes ? fdn_load_uint(bytes, width) : 0;
}

fdn_bytes fdn_take_prefixed(fdn_reader *reader) {
  uint32_t prefix = fdn_take_uint(reader, 1);
  if (prefix < SHORT_PREFIX) reader->failed = true;
  size_t length = prefix == LONG_PREFIX ? fdn_take_uint(reader, 2) : prefix & 0x7f;
  const uint8_t *data = fdn_take(reader, length);
  return (fdn_bytes){data, data ? length : 0};
}

bool fdn_finished(const fdn_reader *reader) {
  return !reader->failed && reader->left == 0;
}

void fdn_put(fdn_writer *writer, const void *bytes, size_t length) {
  if (length > writer->capacity - writer->length) writer->full = true;
  if (writer->full || length == 0) return;
  memcpy(writer->bytes + writer->length, bytes, length);
  writer->length += length;
}

void fdn_put_uint(fdn_writer *writer, size_t width, uint32_t value) {
  uint8_t bytes[4];
  fdn_store_uint(bytes, sizeof bytes, value);
  fdn_put(writer, bytes, width);
}

void fdn_put_prefixed(fdn_writer *writer, fdn_bytes bytes) {
  uint32_t length = (uint32_t)bytes.length;
  bool is_short = length < LONG_PREFIX - SHORT_PREFIX;
  fdn_put_uint(writer, 1, is_short ? SHORT_PREFIX + length : LONG_PREFIX);
  if (!is_short) fdn_put_uint(writer, 2, length);
  fdn_put(writer, bytes.data, length);
}

fdn_bytes fdn_text(const char *text) {
  return (fdn_bytes){(const uint8_t *)text, text ? strlen(text) : 0};
}

void fdn_put_text(fdn_writer *writer, const char *text) {
  fdn_put_prefixed(writer, fdn_text(text));
}

/* RFC 3629: no long forms, no surrogates, and nothing past U+10FFFF. */
bool fdn_is_text(fdn_bytes text, size_t most_bytes) {
  static const uint32_t LEAST[] = {0, 0x80, 0x800, 0x10000};
  for (size_t at = 0; at < text.length;) {
    uint32_t point = text.data[at++];
    if (point < 0x80) continue;
    unsigned following = point < 0xe0 ? 1 : point < 0xf0 ? 2 : 3;
    if (point < 0xc0 || point > 0xf7 || following > text.length - at) return false;
    point &= 0x3fu >> following;
    for (unsigned i = 0; i < following; i++) {
      if ((text.data[at] & 0xc0) != 0x80) return false;
      point = point << 6 | (text.data[at++] & 0x3fu);
    }
    if (point < LEAST[following] || point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff)) return false;
  }
  return text.length <= most_bytes;
}

uint32_t fdn_crc32c(uint32_t crc, const uint8_t *bytes, size_t length) {
  crc = ~crc;
  for (size_t i = 0; i < length; i++) {
    crc ^= bytes[i];
    for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0x82f63b78 : 0);
  }
  return ~crc;
}
