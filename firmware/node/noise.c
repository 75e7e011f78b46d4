/*
 * The responder of the two handshakes, from the Noise specification (revision 34):
 *
 *   NNpsk0   -> psk, e        NK   <- s  ...  -> e, es
 *            <- e, ee                         <- e, ee
 */
#include "internal.h"

/* Noise's SymmetricState, and every secret on the way, so that one wipe covers them. */
typedef struct {
  uint8_t chaining_key[FDN_HASH_BYTES], hash[FDN_HASH_BYTES];
  uint8_t hkdf_key[FDN_HASH_BYTES];
  /* HKDF's last output and its counter. After a mix_key(), it begins with the cipher's key. */
  uint8_t output[FDN_HASH_BYTES + 1];
  uint8_t ephemeral[FDN_KEY_BYTES], shared[FDN_KEY_BYTES];
  bool has_psk;
} handshake;

static void mix_hash(handshake *state, const void *data, size_t length) {
  fdn_crypto_sha512(state->hash, state->hash, FDN_HASH_BYTES, data, length);
}

static void next_output(handshake *state) {
  state->output[FDN_HASH_BYTES]++;
  fdn_crypto_hmac_sha512(state->output, state->hkdf_key, state->output, sizeof state->output);
}

/* HKDF's first output becomes the chaining key, and its second is left in `output`. */
static void mix_key(handshake *state, const uint8_t *input, size_t length) {
  uint8_t *counter = &state->output[FDN_HASH_BYTES];
  fdn_crypto_hmac_sha512(state->hkdf_key, state->chaining_key, input, length);
  *counter = 1;
  fdn_crypto_hmac_sha512(state->output, state->hkdf_key, counter, 1);
  memcpy(state->chaining_key, state->output, FDN_HASH_BYTES);
  next_output(state);
}

static void mix_ephemeral(handshake *state, const uint8_t *public_key) {
  mix_hash(state, public_key, FDN_KEY_BYTES);
  if (state->has_psk) mix_key(state, public_key, FDN_KEY_BYTES);
}

static bool mix_shared(handshake *state, const uint8_t *private_key, const uint8_t *public_key) {
  if (!fdn_crypto_x25519(state->shared, private_key, public_key)) return false;
  mix_key(state, state->shared, FDN_KEY_BYTES);
  return true;
}

static void begin(handshake *state, const fdn_node *node) {
  const char *name =
      state->has_psk ? "Noise_NNpsk0_25519_ChaChaPoly_SHA512" : "Noise_NK_25519_ChaChaPoly_SHA512";
  memcpy(state->hash, name, strlen(name));
  memcpy(state->chaining_key, state->hash, FDN_HASH_BYTES);
  uint8_t prologue[11 + FDN_ID_BYTES] = "framedeck/1";
  memcpy(prologue + 11, node->id, FDN_ID_BYTES);
  mix_hash(state, prologue, sizeof prologue);
  if (state->has_psk) {
    static const char SETUP[] = "framedeck/1 setup";
    fdn_crypto_sha512(state->output, SETUP, sizeof SETUP - 1, node->setup_code, FDN_SETUP_CODE_BYTES);
    /* MixKeyAndHash. Its third output is a key that the ephemeral one replaces unused. */
    mix_key(state, state->output, FDN_KEY_BYTES);
    mix_hash(state, state->output, FDN_HASH_BYTES);
  } else {
    mix_hash(state, node->public_key, FDN_KEY_BYTES);
  }
}

/* Each message has a new key, so its nonce is 0. */
static bool respond(handshake *state, const fdn_node *node, fdn_pending *pending) {
  static const uint8_t NONCE[12] = {0};
  fdn_keys *keys = &pending->keys;
  const uint8_t *theirs = pending->first, *sealed = pending->first + FDN_KEY_BYTES;
  begin(state, node);
  mix_ephemeral(state, theirs);
  if (!state->has_psk && !mix_shared(state, node->state.private_key, theirs)) return false;
  if (!fdn_crypto_open(keys->operator_key, sealed, FDN_KEY_BYTES, state->output, NONCE, state->hash,
                       FDN_HASH_BYTES)) {
    return false;
  }
  mix_hash(state, sealed, FDN_KEY_BYTES + FDN_AEAD_TAG_BYTES);
  if (!state->has_psk && fdn_level_of(node, keys->operator_key) == 0) return false;

  fdn_random(node, state->ephemeral, FDN_KEY_BYTES);
  fdn_crypto_x25519_public(pending->second, state->ephemeral);
  mix_ephemeral(state, pending->second);
  if (!mix_shared(state, state->ephemeral, theirs)) return false;
  uint8_t *payload = pending->second + FDN_KEY_BYTES;
  size_t length = state->has_psk ? FDN_KEY_BYTES : 0;
  memcpy(payload, node->public_key, length);
  fdn_crypto_seal(payload, length, state->output, NONCE, state->hash, FDN_HASH_BYTES);
  mix_hash(state, payload, length + FDN_AEAD_TAG_BYTES);

  /* Split is HKDF of nothing. */
  mix_key(state, NONCE, 0);
  memcpy(keys->console_key, state->chaining_key, FDN_KEY_BYTES);
  memcpy(keys->node_key, state->output, FDN_KEY_BYTES);
  memcpy(keys->hash, state->hash, FDN_HASH_BYTES);
  return true;
}

bool fdn_handshake(const fdn_node *node, fdn_pending *pending) {
  handshake state = {.has_psk = pending->keys.pairing};
  bool admitted = respond(&state, node, pending);
  fdn_crypto_wipe(&state, sizeof state);
  return admitted;
}
