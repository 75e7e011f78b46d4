/* The cryptography that the library needs. sodium.c binds it to libsodium; link another file for another
 * library. */
#ifndef FRAMEDECK_CRYPTO_H
#define FRAMEDECK_CRYPTO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Called at each fdn_node_start(). */
bool fdn_crypto_start(void);
/* Zeroes memory in a way that the compiler keeps. */
void fdn_crypto_wipe(void *memory, size_t length);

/* Of `a` and then `b`. `out` may be `a`. */
void fdn_crypto_sha512(uint8_t out[64], const void *a, size_t a_length, const void *b, size_t b_length);
/* `out` may be `data`. */
void fdn_crypto_hmac_sha512(uint8_t out[64], const uint8_t key[64], const uint8_t *data, size_t length);

void fdn_crypto_x25519_public(uint8_t out[32], const uint8_t private_key[32]);
/* False if the result is all zeros. */
bool fdn_crypto_x25519(uint8_t out[32], const uint8_t private_key[32], const uint8_t public_key[32]);

/* ChaCha20-Poly1305 of RFC 8439. Encrypts `length` bytes in place, and puts the tag after them. */
void fdn_crypto_seal(uint8_t *text, size_t length, const uint8_t key[32], const uint8_t nonce[12],
                     const uint8_t *associated, size_t associated_length);
/* `sealed` is `length` bytes and the tag. False if the tag is wrong. */
bool fdn_crypto_open(uint8_t *plain, const uint8_t *sealed, size_t length, const uint8_t key[32],
                     const uint8_t nonce[12], const uint8_t *associated, size_t associated_length);

/* Strictly by RFC 8032. */
bool fdn_crypto_ed25519_verify(const uint8_t signature[64], const uint8_t *message, size_t length,
                               const uint8_t public_key[32]);
/* Whether it is the canonical form of a point of full order. */
bool fdn_crypto_ed25519_is_key(const uint8_t public_key[32]);

#ifdef __cplusplus
}
#endif
#endif
