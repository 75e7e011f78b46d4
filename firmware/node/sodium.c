#include "framedeck_crypto.h"

#include <sodium.h>

bool fdn_crypto_start(void) {
  return sodium_init() >= 0;
}

void fdn_crypto_wipe(void *memory, size_t length) {
  sodium_memzero(memory, length);
}

void fdn_crypto_sha512(uint8_t out[64], const void *a, size_t a_length, const void *b, size_t b_length) {
  crypto_hash_sha512_state state;
  crypto_hash_sha512_init(&state);
  crypto_hash_sha512_update(&state, a, a_length);
  crypto_hash_sha512_update(&state, b, b_length);
  crypto_hash_sha512_final(&state, out);
}

void fdn_crypto_hmac_sha512(uint8_t out[64], const uint8_t key[64], const uint8_t *data, size_t length) {
  crypto_auth_hmacsha512_state state;
  crypto_auth_hmacsha512_init(&state, key, 64);
  crypto_auth_hmacsha512_update(&state, data, length);
  crypto_auth_hmacsha512_final(&state, out);
}

void fdn_crypto_x25519_public(uint8_t out[32], const uint8_t private_key[32]) {
  crypto_scalarmult_curve25519_base(out, private_key);
}

bool fdn_crypto_x25519(uint8_t out[32], const uint8_t private_key[32], const uint8_t public_key[32]) {
  return crypto_scalarmult_curve25519(out, private_key, public_key) == 0;
}

void fdn_crypto_seal(uint8_t *text, size_t length, const uint8_t key[32], const uint8_t nonce[12],
                     const uint8_t *associated, size_t associated_length) {
  crypto_aead_chacha20poly1305_ietf_encrypt(text, NULL, text, length, associated, associated_length, NULL,
                                            nonce, key);
}

bool fdn_crypto_open(uint8_t *plain, const uint8_t *sealed, size_t length, const uint8_t key[32],
                     const uint8_t nonce[12], const uint8_t *associated, size_t associated_length) {
  return crypto_aead_chacha20poly1305_ietf_decrypt_detached(plain, NULL, sealed, length, sealed + length,
                                                            associated, associated_length, nonce, key) == 0;
}

bool fdn_crypto_ed25519_verify(const uint8_t signature[64], const uint8_t *message, size_t length,
                               const uint8_t public_key[32]) {
  return crypto_sign_ed25519_verify_detached(signature, message, length, public_key) == 0;
}

bool fdn_crypto_ed25519_is_key(const uint8_t public_key[32]) {
  return crypto_core_ed25519_is_valid_point(public_key) == 1;
}
