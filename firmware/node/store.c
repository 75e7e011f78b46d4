/*
 * The stored state. Both slots hold the same record, whose format is in docs/firmware.md. They are written
 * one after the other, so one is whole at any moment, and afterwards neither has an old key or a revoked
 * operator.
 */
#include "internal.h"

static const uint8_t MAGIC[4] = {'F', 'D', 'N', '1'};

enum { HEAD_BYTES = 12, CRC_BYTES = 4 };

/* A slot, read or written from its start. Like the reader and writer of payloads, it remembers a failure. */
typedef struct {
  const fdn_config *config;
  unsigned slot;
  size_t at;
  uint32_t crc;
  bool failed;
  uint8_t block[FDN_BLOCK_BYTES];
} stream;

static void put(stream *out, const void *bytes, size_t length) {
  out->crc = fdn_crc32c(out->crc, bytes, length);
  for (size_t i = 0; i < length; i++) {
    out->block[out->at++ % FDN_BLOCK_BYTES] = ((const uint8_t *)bytes)[i];
    if (out->failed || out->at % FDN_BLOCK_BYTES != 0) continue;
    out->failed = !out->config->write(out->config->user, out->slot, out->at - FDN_BLOCK_BYTES, out->block);
  }
}

static void put_uint(stream *out, size_t width, size_t value) {
  uint8_t bytes[4];
  fdn_store_uint(bytes, sizeof bytes, (uint32_t)value);
  put(out, bytes, width);
}

static void put_counted(stream *out, fdn_bytes bytes) {
  put_uint(out, 1, bytes.length);
  put(out, bytes.data, bytes.length);
}

static bool sync(const stream *out) {
  return !out->failed && (!out->config->sync || out->config->sync(out->config->user));
}

/* Gives zeros after a failure. */
static void take(stream *in, uint8_t *bytes, size_t length) {
  for (size_t i = 0; i < length; i++, in->at++) {
    if (!in->failed && in->at % FDN_BLOCK_BYTES == 0) {
      in->failed = in->at + FDN_BLOCK_BYTES > in->config->slot_bytes ||
                   !in->config->read(in->config->user, in->slot, in->at, in->block);
    }
    bytes[i] = in->failed ? 0 : in->block[in->at % FDN_BLOCK_BYTES];
  }
  in->crc = fdn_crc32c(in->crc, bytes, length);
}

static uint32_t take_uint(stream *in, size_t width) {
  uint8_t bytes[4];
  take(in, bytes, width);
  return fdn_load_uint(bytes, width);
}

static uint8_t take_count(stream *in, size_t most) {
  uint8_t count = (uint8_t)take_uint(in, 1);
  if (count > most) in->failed = true;
  return in->failed ? 0 : count;
}

static fdn_bytes take_counted(stream *in, uint8_t *room, size_t most) {
  uint8_t length = take_count(in, most);
  take(in, room, length);
  return (fdn_bytes){room, length};
}

/* Takes the padding, and then the checksum. */
static bool ends_soundly(stream *in, size_t length) {
  while (!in->failed && in->at + CRC_BYTES < length) take_uint(in, 1);
  uint32_t computed = in->crc;
  return take_uint(in, CRC_BYTES) == computed && !in->failed;
}

/* Every record is as long as the longest, so that it covers all of the one before. */
size_t fdn_record_bytes(const fdn_config *config) {
  size_t length = HEAD_BYTES + FDN_ID_BYTES + FDN_SETUP_CODE_BYTES + FDN_KEY_BYTES + 4 + 1 +
                  FDN_OPERATORS * (FDN_KEY_BYTES + 2 + FDN_NAME_BYTES) + 1 + CRC_BYTES;
  for (size_t i = 0; i < config->setting_count; i++) {
    length += 1 + strlen(config->settings[i].key) + fdn_cell_bytes(&config->settings[i]);
  }
  return (length + FDN_BLOCK_BYTES - 1) / FDN_BLOCK_BYTES * FDN_BLOCK_BYTES;
}

typedef enum { UNREADABLE, DAMAGED, BLANK, BEGUN, WHOLE } condition;

typedef struct {
  condition is;
  uint32_t sequence;
} finding;

/* A node's first record has the sequence number 1. One that was cut short has some of these bytes, and blank
 * ones. */
static finding examine(const fdn_config *config, unsigned slot) {
  static const uint8_t FIRST[8] = {'F', 'D', 'N', '1', 1};
  stream in = {.config = config, .slot = slot};
  uint8_t head[sizeof FIRST];
  take(&in, head, sizeof head);
  finding found = {.is = BLANK, .sequence = fdn_load_uint(head + sizeof MAGIC, 4)};
  for (size_t i = 0; i < sizeof head && found.is != DAMAGED; i++) {
    if (head[i] != 0x00 && head[i] != 0xff) found.is = head[i] == FIRST[i] ? BEGUN : DAMAGED;
  }
  uint32_t length = take_uint(&in, 4);
  bool fits = length <= config->slot_bytes && length % FDN_BLOCK_BYTES == 0;
  if (memcmp(head, MAGIC, sizeof MAGIC) == 0 && fits && ends_soundly(&in, length)) found.is = WHOLE;
  if (in.failed) found.is = UNREADABLE;
  return found;
}

/* Reads it back too, since worn flash does not say that it failed. */
static bool write_slot(const fdn_node *node, unsigned slot, uint32_t sequence, const fdn_state *state,
                       const uint8_t *values) {
  const fdn_config *config = node->config;
  stream out = {.config = config, .slot = slot};
  size_t length = fdn_record_bytes(config);
  put(&out, MAGIC, sizeof MAGIC);
  put_uint(&out, 4, sequence);
  put_uint(&out, 4, length);
  put(&out, node->id, FDN_ID_BYTES);
  put(&out, node->setup_code, FDN_SETUP_CODE_BYTES);
  put(&out, state->private_key, FDN_KEY_BYTES);
  put_uint(&out, 4, state->revision);
  put_uint(&out, 1, state->operator_count);
  for (const fdn_operator *entry = state->operators; entry < state->operators + state->operator_count;
       entry++) {
    put(&out, entry->key, FDN_KEY_BYTES);
    put_uint(&out, 1, entry->level);
    put_counted(&out, (fdn_bytes){entry->name, entry->name_length});
  }
  size_t count = values ? config->setting_count : 0;
  put_uint(&out, 1, count);
  for (size_t i = 0; i < count; values += fdn_cell_bytes(&config->settings[i++])) {
    put_counted(&out, fdn_text(config->settings[i].key));
    put_counted(&out, (fdn_bytes){values + 1, values[0]});
  }
  while (out.at + CRC_BYTES < length) put_uint(&out, 1, 0);
  put_uint(&out, CRC_BYTES, out.crc);
  if (!sync(&out)) return false;
  finding found = examine(config, slot);
  return found.is == WHOLE && found.sequence == sequence;
}

/* What a failed write leaves must not come to life later, nor look as if the node had never started. */
static bool write_or_spoil(const fdn_node *node, uint32_t sequence, const fdn_state *state,
                           const uint8_t *values) {
  if (write_slot(node, node->spare_slot, sequence, state, values)) return true;
  stream out = {.config = node->config, .slot = node->spare_slot};
  while (out.at < FDN_BLOCK_BYTES) put_uint(&out, 1, sequence > 1 ? 'x' : 0);
  (void)sync(&out);
  return false;
}

bool fdn_commit(fdn_node *node, const fdn_state *state, const uint8_t *values) {
  if (!write_or_spoil(node, node->sequence + 1, state, values)) return false;
  node->spare_slot = !node->spare_slot;
  (void)write_or_spoil(node, ++node->sequence, state, values);
  if (state != &node->state) node->state = *state;
  if (!values) fdn_fill_defaults(node, node->stored);
  if (values == node->live) memcpy(node->stored, values, node->values_length);
  return true;
}

/* A setting that this firmware does not have, or whose value it would refuse, keeps its default. */
static void take_values(fdn_node *node, stream *in) {
  uint8_t key_room[MAX_SETTING_KEY_BYTES], value_room[MAX_VALUE_BYTES];
  fdn_fill_defaults(node, node->stored);
  for (uint32_t left = take_uint(in, 1); left > 0; left--) {
    size_t offset;
    const fdn_setting *setting = fdn_find(node, take_counted(in, key_room, sizeof key_room), &offset);
    fdn_bytes value = take_counted(in, value_room, sizeof value_room);
    if (setting && fdn_may_take(setting, value)) fdn_fill_cell(node->stored + offset, setting, value);
  }
  fdn_crypto_wipe(value_room, sizeof value_room);
}

static bool read_slot(fdn_node *node, unsigned slot) {
  stream in = {.config = node->config, .slot = slot};
  fdn_state *state = &node->state;
  take_uint(&in, sizeof MAGIC);
  node->sequence = take_uint(&in, 4);
  uint32_t length = take_uint(&in, 4);
  take(&in, node->id, FDN_ID_BYTES);
  take(&in, node->setup_code, FDN_SETUP_CODE_BYTES);
  take(&in, state->private_key, FDN_KEY_BYTES);
  state->revision = take_uint(&in, 4);
  state->operator_count = take_count(&in, FDN_OPERATORS);
  for (fdn_operator *entry = state->operators; entry < state->operators + state->operator_count; entry++) {
    take(&in, entry->key, FDN_KEY_BYTES);
    entry->level = take_count(&in, 3);
    entry->name_length = (uint8_t)take_counted(&in, entry->name, FDN_NAME_BYTES).length;
  }
  take_values(node, &in);
  return ends_soundly(&in, length);
}

fdn_status fdn_load(fdn_node *node) {
  finding found[2] = {examine(node->config, 0), examine(node->config, 1)};
  unsigned newest = found[0].is != WHOLE || (found[1].is == WHOLE && found[1].sequence > found[0].sequence);
  if (found[newest].is != WHOLE) {
    if (found[0].is == UNREADABLE || found[1].is == UNREADABLE) return FDN_STORAGE_FAILED;
    bool never_started = found[0].is != DAMAGED && found[1].is == BLANK;
    return never_started ? FDN_STOPPED : FDN_STATE_DAMAGED;
  }
  if (!read_slot(node, newest)) return FDN_STORAGE_FAILED;
  node->spare_slot = !newest;
  if (found[!newest].is != WHOLE || found[!newest].sequence != node->sequence) {
    (void)write_slot(node, node->spare_slot, node->sequence, &node->state, node->stored);
  }
  return FDN_OK;
}
