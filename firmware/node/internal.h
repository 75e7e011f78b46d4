/* What the library's files know of each other. The protocol is in docs/node-link.md. */
#ifndef FRAMEDECK_INTERNAL_H
#define FRAMEDECK_INTERNAL_H

#include <string.h>

#include "framedeck_crypto.h"
#include "framedeck_node.h"

enum {
  VERB_SCAN = 0x01,
  VERB_END_STREAM = 0x04,
  VERB_PING = 0x05,
  VERB_OK = 0x06,
  VERB_ALERT = 0x07,
  VERB_BACK = 0x08,
  VERB_CONTEXT = 0x09,
  VERB_CLEAR = 0x0c,
  VERB_COMPLETE = 0x0d,
  VERB_AUTH_START = 0x0e,
  VERB_AUTH_END = 0x0f,
  VERB_PERMIT = 0x11,
  VERB_DENY = 0x12,
  VERB_AUDIT = 0x14,
  VERB_ERROR = 0x15,
  VERB_REMEMBER = 0x1a,
  VERB_RECALL = 0x1c,
  VERB_SESSION = 0x1e,
  VERB_USER = 0x1f
};

/* The codes of open and of sealed errors. */
typedef enum {
  ACCEPTED,
  MALFORMED,
  UNKNOWN_SESSION,
  AUTHENTICATION_FAILED,
  ALREADY_PAIRED,
  NOT_PAIRED,
  FORBIDDEN,
  UNSUPPORTED,
  BAD_VALUE,
  STALE_REVISION,
  WRONG_TRIAL,
  STORAGE_FAILED,
  OPERATORS_LIMIT
} fdn_verdict;

enum { MAX_FRAME_BYTES = 1232, MAX_MODEL_BYTES = 32, MAX_SETTING_KEY_BYTES = 32, MAX_VALUE_BYTES = 255 };

/* wire.c. Reader and writer stop at their end and remember it, so a caller checks once. */

typedef struct {
  const uint8_t *at;
  size_t left;
  bool failed;
} fdn_reader;

typedef struct {
  uint8_t *bytes;
  size_t length, capacity;
  bool full;
} fdn_writer;

/* NULL past the end. */
const uint8_t *fdn_take(fdn_reader *reader, size_t length);
uint32_t fdn_take_uint(fdn_reader *reader, size_t width);
fdn_bytes fdn_take_prefixed(fdn_reader *reader);
bool fdn_finished(const fdn_reader *reader);
void fdn_put(fdn_writer *writer, const void *bytes, size_t length);
void fdn_put_uint(fdn_writer *writer, size_t width, uint32_t value);
void fdn_put_prefixed(fdn_writer *writer, fdn_bytes bytes);
void fdn_put_text(fdn_writer *writer, const char *text);
uint32_t fdn_load_uint(const uint8_t *bytes, size_t width);
void fdn_store_uint(uint8_t *bytes, size_t width, uint32_t value);
/* NULL is empty. */
fdn_bytes fdn_text(const char *text);
bool fdn_is_text(fdn_bytes text, size_t most_bytes);
/* Begin with 0, and go on from the last result. */
uint32_t fdn_crc32c(uint32_t crc, const uint8_t *bytes, size_t length);

/* frame.c */

/* Writes up to `room` bytes of the frame, skipping the first `from`. Returns the whole frame's length. */
size_t fdn_frame(uint8_t *part, size_t from, size_t room, fdn_bytes message);
/* Returns the length of the message if this byte ends a sound frame, or else 0. */
size_t fdn_inbox_push(fdn_inbox *inbox, uint8_t byte);
/* For a carrier whose message is exactly one frame: the same, but only the `last` byte may end it. */
size_t fdn_inbox_push_whole(fdn_inbox *inbox, uint8_t byte, bool last);
void fdn_inbox_clear(fdn_inbox *inbox);

/* node.c */

uint64_t fdn_now_ms(fdn_node *node);
/* Whether `due_ms` has come. If not, it lowers `wait_ms` to the time until then, as each tick below does. */
bool fdn_is_due(const fdn_node *node, uint64_t due_ms, uint32_t *wait_ms);
void fdn_random(const fdn_node *node, uint8_t *bytes, size_t length);

/* carrier.c */

void fdn_attach(fdn_carrier *carrier, fdn_node *node);
void fdn_receive(fdn_carrier *carrier, const fdn_peer *from, const uint8_t *message, size_t length);
void fdn_receive_to_all(fdn_carrier *carrier, const fdn_peer *from, const uint8_t *frame, size_t length);
/* Returns whether all is sent. */
bool fdn_carriers_tick(const fdn_node *node, uint32_t *wait_ms);
void fdn_send_to_all(const fdn_node *node, const uint8_t *message, size_t length);

/* heartbeat.c */

void fdn_heartbeat_tick(fdn_node *node, uint32_t *wait_ms);

/* open.c */

enum { MAX_OPEN_REPLY_BYTES = 126 };

/* The answer to any message, which is empty for silence. It lies in `open`, or in a session. */
fdn_bytes fdn_answer(fdn_node *node, fdn_bytes message, bool on_cable, fdn_writer *open);
fdn_bytes fdn_open_error(fdn_writer *open, fdn_verdict code, const uint8_t *subject, uint32_t n);

/* noise.c */

/* Answers `pending->first` by filling in the rest. False for anyone but an operator or the holder of the
 * code. */
bool fdn_handshake(const fdn_node *node, fdn_pending *pending);

/* seal.c */

enum { SESSION_ID_BYTES = 16, REPLY_HEAD_BYTES = 9 };

typedef struct {
  uint8_t level, verb;
  uint32_t n;
  const uint8_t *session_id, *signature, *sealed;
  size_t body_length;
} fdn_sealed;

bool fdn_parse_sealed(fdn_sealed *request, fdn_reader *payload);
/* Whether both its tag and its signature hold. */
bool fdn_unseal(const fdn_sealed *request, const fdn_keys *keys, uint8_t body[FDN_BODY_BYTES]);
/* Seals the `length` bytes at REPLY_HEAD_BYTES of the session's reply, as the answer to its last request. */
void fdn_seal_reply(fdn_session *session, size_t length);

/* session.c */

fdn_bytes fdn_answer_sealed(fdn_node *node, fdn_reader *payload, fdn_writer *open);
/* After a pairing, a DENY or a CLEAR. */
void fdn_end_sessions_of_strangers(fdn_node *node);

/* requests.c */

typedef struct {
  fdn_node *node;
  const fdn_keys *keys;
  uint8_t level, verb;
  fdn_reader body;
  fdn_writer reply;
  const char *detail; /* The text of an error, where its code alone says too little. */
} fdn_request;

/* Writes OK and its body, or with nothing changed, ERROR and its body. */
fdn_verdict fdn_carry_out(fdn_request *request);

/* operators.c */

/* The operator's highest level; 0 for a stranger. */
uint8_t fdn_level_of(const fdn_node *node, const uint8_t *key);
fdn_verdict fdn_permit(fdn_request *request);
fdn_verdict fdn_deny(fdn_request *request);
fdn_verdict fdn_audit(fdn_request *request);

/* pages.c */

fdn_verdict fdn_list_page(fdn_request *request);

/* changes.c */

fdn_verdict fdn_remember(fdn_request *request);
fdn_verdict fdn_decide_trial(fdn_request *request);
/* Puts the stored values back in force. */
void fdn_drop_trial(fdn_node *node);
void fdn_trial_tick(fdn_node *node, uint32_t *wait_ms);

/* settings.c. A cell is a value's length, and then room for the longest value. */

size_t fdn_cell_bytes(const fdn_setting *setting);
/* NULL if there is none. Otherwise `offset` is that of its cell among the values. */
const fdn_setting *fdn_find(const fdn_node *node, fdn_bytes key, size_t *offset);
bool fdn_may_take(const fdn_setting *setting, fdn_bytes value);
void fdn_fill_cell(uint8_t *cell, const fdn_setting *setting, fdn_bytes value);
bool fdn_is_sound(const fdn_node *node, const fdn_setting *setting);
void fdn_fill_defaults(const fdn_node *node, uint8_t *values);
uint16_t fdn_default_commune_id(const fdn_node *node);

/* store.c */

size_t fdn_record_bytes(const fdn_config *config);
/* FDN_STOPPED if the storage is blank. */
fdn_status fdn_load(fdn_node *node);
/* Stores these, and only if that works, makes them the node's. NULL for `values` stands for the defaults. */
bool fdn_commit(fdn_node *node, const fdn_state *state, const uint8_t *values);

#endif
