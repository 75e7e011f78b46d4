/* The layout of the library's state, which an application sees only so that it can give the memory. */
#ifndef FRAMEDECK_PRIVATE_H
#define FRAMEDECK_PRIVATE_H

enum {
  FDN_KEY_BYTES = 32,
  FDN_HASH_BYTES = 64,
  FDN_AEAD_TAG_BYTES = 16,
  FDN_NAME_BYTES = 24,
  FDN_OPERATORS = 8,
  FDN_SESSIONS = 2,
  FDN_BODY_BYTES = 512,
  FDN_NOISE_BYTES = 2 * FDN_KEY_BYTES + FDN_AEAD_TAG_BYTES,
  /* A message is a verb and its payload; a frame is that as sent, escaped and ended. */
  FDN_REQUEST_BYTES = 88 + FDN_BODY_BYTES + FDN_AEAD_TAG_BYTES,
  FDN_REPLY_BYTES = 9 + FDN_BODY_BYTES + FDN_AEAD_TAG_BYTES,
  FDN_REPLY_FRAME_BYTES = 2 * FDN_REPLY_BYTES
};

typedef struct {
  uint8_t key[FDN_KEY_BYTES];
  uint8_t level, name_length;
  uint8_t name[FDN_NAME_BYTES];
} fdn_operator;

/* With the identity and the values, this is what outlasts a reboot. */
typedef struct {
  uint32_t revision;
  uint8_t private_key[FDN_KEY_BYTES];
  uint8_t operator_count;
  fdn_operator operators[FDN_OPERATORS];
} fdn_state;

/* What a handshake leaves. */
typedef struct {
  uint8_t hash[FDN_HASH_BYTES];
  uint8_t console_key[FDN_KEY_BYTES], node_key[FDN_KEY_BYTES];
  uint8_t operator_key[FDN_KEY_BYTES];
  bool pairing; /* Until its operator has permitted itself. */
} fdn_keys;

typedef struct {
  fdn_keys keys;
  bool ended;
  uint16_t reply_length;
  uint32_t n; /* The last accepted; 0 in a free slot. */
  uint8_t reply[FDN_REPLY_BYTES];
} fdn_session;

typedef struct {
  bool in_use;
  fdn_keys keys;
  uint8_t first[FDN_NOISE_BYTES], second[FDN_NOISE_BYTES];
} fdn_pending;

typedef struct {
  uint64_t end_ms;
  uint32_t id; /* 0: none runs. */
  uint8_t level;
  uint8_t author[FDN_KEY_BYTES];
} fdn_trial;

typedef struct {
  uint64_t last_ms, nonce;
  uint32_t pid, payload;
  uint8_t status;
} fdn_heartbeat;

typedef struct fdn_node fdn_node;
typedef struct fdn_carrier fdn_carrier;

struct fdn_carrier {
  fdn_node *node;
  fdn_carrier *next;
  /* Takes a message. `to` is NULL for all nodes. */
  void (*deliver)(fdn_carrier *carrier, const fdn_peer *to, const uint8_t *message, size_t length);
  /* Of a carrier that paces itself: sends what is due. Returns whether that was all. */
  bool (*pump)(fdn_carrier *carrier, uint32_t *wait_ms);
  bool is_cable;
  /* The answer that is owed for a message to all. */
  uint8_t owed_verb;
  fdn_peer owed_to;
  uint64_t owed_ms;
};

struct fdn_node {
  const fdn_config *config;
  const char *problem;
  fdn_carrier *carriers;
  fdn_status status;
  uint32_t clock_ms;
  uint64_t uptime_ms;
  /* The two halves of config->values. They differ only in a trial. */
  uint8_t *live, *stored;
  size_t values_length;
  uint32_t sequence;
  uint8_t spare_slot, last_session;
  bool changed;
  fdn_heartbeat heartbeat;
  fdn_trial trial;
  uint8_t id[FDN_ID_BYTES], setup_code[FDN_SETUP_CODE_BYTES], public_key[FDN_KEY_BYTES];
  fdn_state state;
  fdn_pending pending;
  fdn_session sessions[FDN_SESSIONS];
};

/* A frame on its way in. Escapes are undone as they come, which halves the room that it needs. */
typedef struct {
  uint16_t sent, length;
  bool escaped, bad;
  /* One byte to spare, so that a message that is too long is seen to be. */
  uint8_t message[FDN_REQUEST_BYTES + 1];
} fdn_inbox;

typedef struct {
  fdn_carrier carrier;
  fdn_send *send;
  fdn_inbox inbox;
} fdn_cable;

typedef struct {
  fdn_carrier carrier;
  fdn_send *send;
  uint64_t heard_ms, quiet_until_ms;
  uint16_t sender, frames_left, bytes_left;
  uint16_t out_length, out_at; /* The first counts the message; the second, its frame. */
  uint8_t out_ids[4];
  fdn_inbox inbox;
  uint8_t out[FDN_REPLY_BYTES];
} fdn_commune;

typedef struct {
  fdn_carrier carrier;
  fdn_send_to *send;
} fdn_datagram;

#endif
