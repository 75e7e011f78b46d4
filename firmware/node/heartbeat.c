/*
 * A Varta version 2 heartbeat, little-endian:
 *
 *   | "VA" | 02 | status | pid (4) | timestamp in ns (8) | nonce (8) | payload (4) | CRC-32C (4) |
 */
#include "internal.h"

enum { BEAT_BYTES = 32, LEAST_PID = 2 };

void fdn_node_set_health(fdn_node *node, fdn_health health, uint32_t payload) {
  node->heartbeat.status = (uint8_t)(health > FDN_CRITICAL ? FDN_CRITICAL : health);
  node->heartbeat.payload = payload;
}

static void put_u64(fdn_writer *writer, uint64_t value) {
  fdn_put_uint(writer, 4, (uint32_t)value);
  fdn_put_uint(writer, 4, (uint32_t)(value >> 32));
}

void fdn_heartbeat_tick(fdn_node *node, uint32_t *wait_ms) {
  fdn_heartbeat *beat = &node->heartbeat;
  int32_t seconds = fdn_node_number(node, "heartbeat");
  if (seconds <= 0) return;
  bool is_first = beat->nonce == 0;
  if (!is_first && !fdn_is_due(node, beat->last_ms + (uint64_t)seconds * 1000, wait_ms)) return;
  if (is_first) {
    uint8_t random[4];
    fdn_random(node, random, sizeof random);
    beat->pid = fdn_load_uint(random, 4);
    if (beat->pid < LEAST_PID) beat->pid += LEAST_PID;
  }
  beat->last_ms = node->uptime_ms;

  uint8_t message[1 + BEAT_BYTES] = {VERB_ALERT, 'V', 'A', 2, beat->status};
  fdn_writer writer = {.bytes = message, .length = 5, .capacity = sizeof message};
  fdn_put_uint(&writer, 4, beat->pid);
  put_u64(&writer, node->uptime_ms * 1000000);
  put_u64(&writer, ++beat->nonce);
  fdn_put_uint(&writer, 4, beat->payload);
  fdn_put_uint(&writer, 4, fdn_crc32c(0, message + 1, BEAT_BYTES - 4));
  fdn_send_to_all(node, message, sizeof message);
  /* A carrier that paces itself sends it from the next tick. */
  *wait_ms = 0;
}
