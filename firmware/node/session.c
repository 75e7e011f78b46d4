/* The pending session, the established ones, and the order in which a request is checked. */
#include "internal.h"

static bool has_id(const fdn_keys *keys, const uint8_t *session_id) {
  return memcmp(keys->hash, session_id, SESSION_ID_BYTES) == 0;
}

/* Moves the pending session into a free slot, or that of an ended one, or of the one that was not used last.
 */
static fdn_session *establish(fdn_node *node) {
  fdn_session *older = &node->sessions[!node->last_session], *newer = &node->sessions[node->last_session];
  for (fdn_session *session = node->sessions; session < node->sessions + FDN_SESSIONS; session++) {
    if (memcmp(session->keys.operator_key, node->pending.keys.operator_key, FDN_KEY_BYTES) == 0) {
      session->ended = true;
    }
  }
  fdn_session *slot = older->n != 0 && !older->ended && newer->ended ? newer : older;
  slot->keys = node->pending.keys;
  slot->ended = false;
  fdn_crypto_wipe(&node->pending, sizeof node->pending);
  return slot;
}

static bool is_stranger(const fdn_node *node, const fdn_keys *keys) {
  return keys->pairing || fdn_level_of(node, keys->operator_key) == 0;
}

void fdn_end_sessions_of_strangers(fdn_node *node) {
  for (fdn_session *session = node->sessions; session < node->sessions + FDN_SESSIONS; session++) {
    if (is_stranger(node, &session->keys)) session->ended = true;
  }
  if (is_stranger(node, &node->pending.keys)) fdn_crypto_wipe(&node->pending, sizeof node->pending);
}

/* Leaves the sealed reply in the session. */
static void serve(fdn_node *node, fdn_session *session, const fdn_sealed *sealed, const uint8_t *body) {
  fdn_request request = {.node = node,
                         .keys = &session->keys,
                         .level = sealed->level,
                         .verb = sealed->verb,
                         .body = {.at = body, .left = sealed->body_length},
                         .reply = {.bytes = session->reply + REPLY_HEAD_BYTES, .capacity = FDN_BODY_BYTES}};
  if (fdn_carry_out(&request) == ACCEPTED) {
    session->keys.pairing = false;
    session->ended = sealed->verb == VERB_END_STREAM;
    fdn_end_sessions_of_strangers(node);
  }
  session->n = sealed->n;
  fdn_seal_reply(session, request.reply.length);
  node->last_session = session != node->sessions;
}

fdn_bytes fdn_answer_sealed(fdn_node *node, fdn_reader *payload, fdn_writer *open) {
  fdn_sealed request;
  if (!fdn_parse_sealed(&request, payload)) return fdn_open_error(open, MALFORMED, NULL, 0);
  fdn_session *session = NULL;
  for (fdn_session *known = node->sessions; known < node->sessions + FDN_SESSIONS; known++) {
    if (known->n != 0 && has_id(&known->keys, request.session_id)) session = known;
  }
  bool is_pending = node->pending.in_use && has_id(&node->pending.keys, request.session_id);
  if (session ? session->ended && request.n != session->n : !is_pending) {
    return fdn_open_error(open, UNKNOWN_SESSION, request.session_id, request.n);
  }
  if (request.n == 0 || (session && request.n < session->n)) return (fdn_bytes){NULL, 0};

  const fdn_keys *keys = session ? &session->keys : &node->pending.keys;
  uint8_t body[FDN_BODY_BYTES];
  bool authentic = fdn_unseal(&request, keys, body);
  if (authentic && (!session || request.n != session->n)) {
    if (!session) session = establish(node);
    serve(node, session, &request, body);
  }
  fdn_crypto_wipe(body, sizeof body);
  if (!authentic) return fdn_open_error(open, AUTHENTICATION_FAILED, request.session_id, request.n);
  return (fdn_bytes){session->reply, session->reply_length};
}
