/* "FD1:", the id in hex, ":", and in Crockford's base32 the setup code with the first 12 bits of its SHA-512.
 */
#include "internal.h"

/* Spells `count` digits of `width` bits each. Hex has the first sixteen of base32's digits. */
static char *spell(char *text, const uint8_t *bytes, unsigned count, unsigned width) {
  for (unsigned bit = 0; bit < count * width;) {
    unsigned digit = 0;
    for (unsigned i = 0; i < width; i++, bit++) digit = digit << 1 | (bytes[bit / 8] >> (7 - bit % 8) & 1);
    *text++ = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"[digit];
  }
  return text;
}

void fdn_node_label(const fdn_node *node, char label[FDN_LABEL_BYTES]) {
  uint8_t checked[FDN_SETUP_CODE_BYTES + FDN_HASH_BYTES];
  memcpy(checked, node->setup_code, FDN_SETUP_CODE_BYTES);
  fdn_crypto_sha512(checked + FDN_SETUP_CODE_BYTES, node->setup_code, FDN_SETUP_CODE_BYTES, "", 0);
  memcpy(label, "FD1:", 4);
  char *end = spell(label + 4, node->id, 2 * FDN_ID_BYTES, 4);
  *end++ = ':';
  *spell(end, checked, 28, 5) = '\0';
}
