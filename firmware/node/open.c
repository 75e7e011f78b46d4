/* The messages that anyone may send: PING, CONTEXT, and the first of a handshake. */
#include "internal.h"

enum { LINK_VERSION = 1, SUBJECT_BYTES = 4 };

static fdn_bytes written(const fdn_writer *writer) {
  return (fdn_bytes){writer->bytes, writer->length};
}

fdn_bytes fdn_open_error(fdn_writer *open, fdn_verdict code, const uint8_t *subject, uint32_t n) {
  fdn_put_uint(open, 1, VERB_ERROR);
  fdn_put_uint(open, 1, code);
  fdn_put_uint(open, SUBJECT_BYTES, subject ? fdn_load_uint(subject, SUBJECT_BYTES) : 0);
  fdn_put_uint(open, 4, n);
  return written(open);
}

static void put_context(const fdn_node *node, bool on_cable, fdn_writer *open) {
  bool paired = fdn_node_is_paired(node);
  fdn_put_uint(open, 1, VERB_CONTEXT);
  fdn_put_uint(open, 1, LINK_VERSION);
  fdn_put(open, node->id, FDN_ID_BYTES);
  fdn_put(open, node->public_key, FDN_KEY_BYTES);
  fdn_put_uint(open, 1, paired);
  fdn_put_text(open, node->config->model);
  fdn_put_text(open, node->config->firmware);
  fdn_put_prefixed(open, (fdn_bytes){node->setup_code, on_cable && !paired ? FDN_SETUP_CODE_BYTES : 0});
}

/* Only a handshake that succeeds takes the pending slot. */
static bool begin_session(fdn_node *node, const uint8_t *first) {
  if (node->pending.in_use && memcmp(node->pending.first, first, FDN_NOISE_BYTES) == 0) return true;
  fdn_pending pending = {.in_use = true, .keys.pairing = !fdn_node_is_paired(node)};
  memcpy(pending.first, first, FDN_NOISE_BYTES);
  bool admitted = fdn_handshake(node, &pending);
  if (admitted) node->pending = pending;
  fdn_crypto_wipe(&pending, sizeof pending);
  return admitted;
}

static fdn_bytes answer_handshake(fdn_node *node, uint8_t verb, fdn_reader *payload, fdn_writer *open) {
  bool pairing = verb == VERB_USER;
  const uint8_t *first = fdn_take(payload, FDN_NOISE_BYTES);
  if (!fdn_finished(payload)) return fdn_open_error(open, MALFORMED, NULL, 0);
  if (pairing == fdn_node_is_paired(node)) {
    return fdn_open_error(open, pairing ? ALREADY_PAIRED : NOT_PAIRED, first, 0);
  }
  if (!begin_session(node, first)) return fdn_open_error(open, AUTHENTICATION_FAILED, first, 0);
  fdn_put_uint(open, 1, verb);
  fdn_put_uint(open, 1, 2);
  fdn_put(open, node->pending.second, pairing ? FDN_NOISE_BYTES : FDN_NOISE_BYTES - FDN_KEY_BYTES);
  return written(open);
}

fdn_bytes fdn_answer(fdn_node *node, fdn_bytes message, bool on_cable, fdn_writer *open) {
  uint8_t verb = message.data[0];
  fdn_reader payload = {.at = message.data + 1, .left = message.length - 1};
  if (verb == VERB_AUTH_START) return fdn_answer_sealed(node, &payload, open);
  if ((verb == VERB_USER || verb == VERB_SESSION) && fdn_take_uint(&payload, 1) == 1) {
    return answer_handshake(node, verb, &payload, open);
  }
  if (verb == VERB_PING && fdn_finished(&payload)) fdn_put_uint(open, 1, VERB_OK);
  if (verb == VERB_CONTEXT && fdn_finished(&payload)) put_context(node, on_cable, open);
  return written(open);
}
