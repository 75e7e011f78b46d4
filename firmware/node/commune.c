/*
 * The commune carrier: a CBOR byte string that holds the ST frame, cut into radio frames. These are
 * big-endian:
 *
 *   | tx id (2) | rx id (2) | frames in the message, or 0 after its first (2) | reserved (2) | data (24) |
 */
#include "internal.h"

enum { HEAD_BYTES = 8, DATA_BYTES = 24, MAX_FRAMES = 64, EVERYONE = 0xffff, TIMEOUT_MS = 2000 };
/* Five steps of a millisecond clock are more than the 4 ms that a receiver needs; four may be less. */
enum { GAP_MS = 5 };
enum { CBOR_BYTES = 0x40, CBOR_LENGTH_8 = 0x58, CBOR_LENGTH_16 = 0x59, CBOR_LENGTH_64 = 0x5b };

static uint16_t load_u16(const uint8_t *bytes) {
  return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

static void store_u16(uint8_t *bytes, size_t value) {
  bytes[0] = (uint8_t)(value >> 8);
  bytes[1] = (uint8_t)value;
}

static uint16_t own_id(const fdn_node *node) {
  int32_t id = fdn_node_number(node, "commune.id");
  return id > 0 && id < EVERYONE ? (uint16_t)id : fdn_default_commune_id(node);
}

/* A peer is the two ids of the answer, so that it comes from the id that was asked even if that has changed.
 */
static fdn_peer peer_of(const fdn_node *node, uint16_t id) {
  fdn_peer peer = {{0}};
  store_u16(peer.bytes, own_id(node));
  store_u16(peer.bytes + 2, id);
  return peer;
}

/* It takes the place of a heartbeat that is still going out, or of an answer whose asker has moved on. */
static void deliver(fdn_carrier *carrier, const fdn_peer *to, const uint8_t *message, size_t length) {
  fdn_commune *commune = (fdn_commune *)carrier;
  fdn_peer everyone = peer_of(carrier->node, EVERYONE);
  memcpy(commune->out_ids, (to ? to : &everyone)->bytes, sizeof commune->out_ids);
  memcpy(commune->out, message, length);
  commune->out_length = (uint16_t)length;
  commune->out_at = 0;
}

/* Returns the size of the head. */
static size_t put_string_head(uint8_t *data, size_t length) {
  if (length < CBOR_LENGTH_8 - CBOR_BYTES) {
    data[0] = (uint8_t)(CBOR_BYTES + length);
    return 1;
  }
  bool is_long = length > 0xff;
  store_u16(data + is_long, length);
  data[0] = is_long ? CBOR_LENGTH_16 : CBOR_LENGTH_8;
  return 2u + is_long;
}

static void send_next(fdn_commune *commune) {
  uint8_t frame[FDN_COMMUNE_FRAME_BYTES] = {0};
  fdn_bytes message = {commune->out, commune->out_length};
  size_t total = fdn_frame(frame, 0, 0, message), head = 0;
  memcpy(frame, commune->out_ids, sizeof commune->out_ids);
  if (commune->out_at == 0) {
    head = put_string_head(frame + HEAD_BYTES, total);
    store_u16(frame + 4, (head + total + DATA_BYTES - 1) / DATA_BYTES);
  }
  fdn_frame(frame + HEAD_BYTES + head, commune->out_at, DATA_BYTES - head, message);
  commune->out_at = (uint16_t)(commune->out_at + DATA_BYTES - head);
  if (commune->out_at >= total) commune->out_length = 0;
  commune->send(commune->carrier.node->config->user, frame, sizeof frame);
  commune->quiet_until_ms = fdn_now_ms(commune->carrier.node) + GAP_MS;
}

static bool pump(fdn_carrier *carrier, uint32_t *wait_ms) {
  fdn_commune *commune = (fdn_commune *)carrier;
  while (commune->out_length > 0) {
    if (!fdn_is_due(carrier->node, commune->quiet_until_ms, wait_ms)) return false;
    send_next(commune);
  }
  return true;
}

void fdn_commune_attach(fdn_commune *commune, fdn_node *node, fdn_send *send) {
  *commune = (fdn_commune){.carrier = {.deliver = deliver, .pump = pump}, .send = send};
  fdn_attach(&commune->carrier, node);
}

/* The length of the byte string that starts here; 0 for any other item, or one that is too long. */
static uint16_t take_string_head(fdn_reader *data) {
  uint32_t head = fdn_take_uint(data, 1), length = 0;
  if (head < CBOR_BYTES || head > CBOR_LENGTH_64) return 0;
  if (head < CBOR_LENGTH_8) return (uint16_t)(head - CBOR_BYTES);
  for (unsigned left = 1u << (head - CBOR_LENGTH_8); left > 0; left--) {
    length = length << 8 | fdn_take_uint(data, 1);
    if (length > MAX_FRAME_BYTES) return 0;
  }
  return (uint16_t)length;
}

/* There is room for one message in and one out; a second console asks again. Those to all fit one frame, and
 * never disturb. */
void fdn_commune_feed(fdn_commune *commune, const uint8_t frame[FDN_COMMUNE_FRAME_BYTES]) {
  fdn_node *node = commune->carrier.node;
  uint16_t sender = load_u16(frame), addressee = load_u16(frame + 2), frames = load_u16(frame + 4);
  if (node->status != FDN_OK || frames > MAX_FRAMES) return;
  fdn_peer from = peer_of(node, sender);
  fdn_reader data = {.at = frame + HEAD_BYTES, .left = DATA_BYTES};
  uint16_t length = frames > 0 ? take_string_head(&data) : 0;
  if (addressee == EVERYONE && length <= data.left)
    fdn_receive_to_all(&commune->carrier, &from, data.at, length);
  if (addressee != own_id(node)) return;

  uint64_t now_ms = fdn_now_ms(node);
  if (frames > 0 && (length > 0 || sender == commune->sender)) {
    fdn_inbox_clear(&commune->inbox);
    commune->sender = sender;
    commune->frames_left = frames;
    commune->bytes_left = length;
  } else if (sender != commune->sender || commune->frames_left == 0 ||
             now_ms - commune->heard_ms > TIMEOUT_MS) {
    return;
  }
  commune->heard_ms = now_ms;
  commune->frames_left--;
  size_t whole = 0;
  while (data.left > 0 && commune->bytes_left > 0) {
    whole =
        fdn_inbox_push_whole(&commune->inbox, (uint8_t)fdn_take_uint(&data, 1), --commune->bytes_left == 0);
  }
  uint16_t answering = commune->out_length > 0 ? load_u16(commune->out_ids + 2) : EVERYONE;
  if (answering == EVERYONE || answering == sender)
    fdn_receive(&commune->carrier, &from, commune->inbox.message, whole);
}
