/* What all carriers share. Only this file calls through their pointers, which the measure of the stack relies
 * on. */
#include "internal.h"

enum { LONGEST_DELAY_MS = 500 };

void fdn_attach(fdn_carrier *carrier, fdn_node *node) {
  carrier->node = node;
  carrier->next = node->carriers;
  node->carriers = carrier;
}

void fdn_receive(fdn_carrier *carrier, const fdn_peer *from, const uint8_t *message, size_t length) {
  if (length == 0 || carrier->node->status != FDN_OK) return;
  uint8_t room[MAX_OPEN_REPLY_BYTES];
  fdn_writer open = {.bytes = room, .capacity = sizeof room};
  fdn_bytes answer = fdn_answer(carrier->node, (fdn_bytes){message, length}, carrier->is_cable, &open);
  if (answer.length > 0) carrier->deliver(carrier, from, answer.data, answer.length);
}

/* Nodes that answered at once would drown each other. One answer is owed at a time; a console asks again. */
void fdn_receive_to_all(fdn_carrier *carrier, const fdn_peer *from, const uint8_t *frame, size_t length) {
  bool answered = length == 2 && (frame[0] == VERB_PING || frame[0] == VERB_CONTEXT) && frame[1] == 0;
  if (!answered || carrier->owed_verb || carrier->node->status != FDN_OK) return;
  uint8_t random[2];
  fdn_random(carrier->node, random, sizeof random);
  carrier->owed_ms = fdn_now_ms(carrier->node) + (fdn_load_uint(random, 2) * (LONGEST_DELAY_MS + 1) >> 16);
  carrier->owed_verb = frame[0];
  carrier->owed_to = *from;
}

static bool pump(fdn_carrier *carrier, uint32_t *wait_ms) {
  return !carrier->pump || carrier->pump(carrier, wait_ms);
}

bool fdn_carriers_tick(const fdn_node *node, uint32_t *wait_ms) {
  bool all_sent = true;
  for (fdn_carrier *carrier = node->carriers; carrier; carrier = carrier->next) {
    bool idle = pump(carrier, wait_ms);
    if (idle && carrier->owed_verb && fdn_is_due(node, carrier->owed_ms, wait_ms)) {
      fdn_receive(carrier, &carrier->owed_to, &carrier->owed_verb, 1);
      carrier->owed_verb = 0;
      idle = pump(carrier, wait_ms);
    }
    all_sent = all_sent && idle;
  }
  return all_sent;
}

void fdn_send_to_all(const fdn_node *node, const uint8_t *message, size_t length) {
  for (fdn_carrier *carrier = node->carriers; carrier; carrier = carrier->next) {
    carrier->deliver(carrier, NULL, message, length);
  }
}
