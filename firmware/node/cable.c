/* The cable carrier. Two zeros come before each frame, since a receiver in noise may take one as escaped. */
#include "internal.h"

static void deliver(fdn_carrier *carrier, const fdn_peer *to, const uint8_t *message, size_t length) {
  (void)to;
  uint8_t bytes[2 + FDN_REPLY_FRAME_BYTES];
  bytes[0] = bytes[1] = 0;
  size_t sent = 2 + fdn_frame(bytes + 2, 0, FDN_REPLY_FRAME_BYTES, (fdn_bytes){message, length});
  ((fdn_cable *)carrier)->send(carrier->node->config->user, bytes, sent);
}

void fdn_cable_attach(fdn_cable *cable, fdn_node *node, fdn_send *send) {
  *cable = (fdn_cable){.carrier = {.deliver = deliver, .is_cable = true}, .send = send};
  fdn_attach(&cable->carrier, node);
}

void fdn_cable_feed(fdn_cable *cable, const uint8_t *bytes, size_t length) {
  for (size_t i = 0; i < length; i++) {
    fdn_receive(&cable->carrier, NULL, cable->inbox.message, fdn_inbox_push(&cable->inbox, bytes[i]));
  }
}
