/* The carrier for any UDP stack: one datagram is one frame. */
#include "internal.h"

static void deliver(fdn_carrier *carrier, const fdn_peer *to, const uint8_t *message, size_t length) {
  uint8_t frame[FDN_REPLY_FRAME_BYTES];
  size_t sent = fdn_frame(frame, 0, sizeof frame, (fdn_bytes){message, length});
  ((fdn_datagram *)carrier)->send(carrier->node->config->user, to, frame, sent);
}

void fdn_datagram_attach(fdn_datagram *datagram, fdn_node *node, fdn_send_to *send) {
  *datagram = (fdn_datagram){.carrier.deliver = deliver, .send = send};
  fdn_attach(&datagram->carrier, node);
}

void fdn_datagram_feed(fdn_datagram *datagram, const fdn_peer *from, bool to_all, const uint8_t *bytes,
                       size_t length) {
  if (to_all) {
    fdn_receive_to_all(&datagram->carrier, from, bytes, length);
  } else if (length <= MAX_FRAME_BYTES) {
    fdn_inbox inbox = {0};
    size_t whole = 0;
    for (size_t i = 0; i < length; i++) whole = fdn_inbox_push_whole(&inbox, bytes[i], i + 1 == length);
    fdn_receive(&datagram->carrier, from, inbox.message, whole);
  }
}
