/*
 * The seal on requests and replies:
 *
 *   | 0e | 80 + level | session id (16) | signature (64) | 0f | verb | n (4) | sealed body |
 *   | 0f | session id (first 4) | n (4) | sealed OK or ERROR, and body |
 */
#include "internal.h"

enum { SIGNATURE_BYTES = 64, SIGNED_LEVEL = 0x80, NONCE_COUNTER_AT = 4 };

bool fdn_parse_sealed(fdn_sealed *request, fdn_reader *payload) {
  request->level = (uint8_t)(fdn_take_uint(payload, 1) - SIGNED_LEVEL);
  request->session_id = fdn_take(payload, SESSION_ID_BYTES);
  request->signature = fdn_take(payload, SIGNATURE_BYTES);
  bool block_ends = fdn_take_uint(payload, 1) == VERB_AUTH_END;
  request->verb = (uint8_t)fdn_take_uint(payload, 1);
  request->n = fdn_take_uint(payload, 4);
  request->sealed = fdn_take(payload, FDN_AEAD_TAG_BYTES);
  request->body_length = payload->left;
  bool is_verb = request->verb >= VERB_SCAN && request->verb <= VERB_USER && request->verb != 0x1b;
  return !payload->failed && block_ends && is_verb && request->body_length <= FDN_BODY_BYTES &&
         request->level >= 1 && request->level <= 3;
}

static bool decrypt(const fdn_sealed *request, const fdn_keys *keys, uint8_t *body) {
  uint8_t nonce[12] = {0}, associated[SESSION_ID_BYTES + 2] = {SIGNED_LEVEL | request->level};
  memcpy(associated + 1, request->session_id, SESSION_ID_BYTES);
  associated[SESSION_ID_BYTES + 1] = request->verb;
  fdn_store_uint(nonce + NONCE_COUNTER_AT, 4, request->n);
  return fdn_crypto_open(body, request->sealed, request->body_length, keys->console_key, nonce, associated,
                         sizeof associated);
}

static bool is_signed(const fdn_sealed *request, const fdn_keys *keys) {
  static const char DOMAIN[] = "framedeck/1 request";
  uint8_t text[sizeof DOMAIN + FDN_HASH_BYTES + 6 + FDN_BODY_BYTES + FDN_AEAD_TAG_BYTES];
  fdn_writer writer = {.bytes = text, .capacity = sizeof text};
  fdn_put(&writer, DOMAIN, sizeof DOMAIN - 1);
  fdn_put(&writer, keys->hash, FDN_HASH_BYTES);
  fdn_put_uint(&writer, 1, SIGNED_LEVEL | request->level);
  fdn_put_uint(&writer, 1, request->verb);
  fdn_put_uint(&writer, 4, request->n);
  fdn_put(&writer, request->sealed, request->body_length + FDN_AEAD_TAG_BYTES);
  return fdn_crypto_ed25519_verify(request->signature, text, writer.length, keys->operator_key);
}

bool fdn_unseal(const fdn_sealed *request, const fdn_keys *keys, uint8_t body[FDN_BODY_BYTES]) {
  return decrypt(request, keys, body) && is_signed(request, keys);
}

void fdn_seal_reply(fdn_session *session, size_t length) {
  uint8_t nonce[12] = {0};
  fdn_store_uint(nonce + NONCE_COUNTER_AT, 4, session->n);
  fdn_crypto_seal(session->reply + REPLY_HEAD_BYTES, length, session->keys.node_key, nonce,
                  session->keys.hash, SESSION_ID_BYTES);
  session->reply[0] = VERB_AUTH_END;
  memcpy(session->reply + 1, session->keys.hash, 4);
  fdn_store_uint(session->reply + 5, 4, session->n);
  session->reply_length = (uint16_t)(REPLY_HEAD_BYTES + length + FDN_AEAD_TAG_BYTES);
}
