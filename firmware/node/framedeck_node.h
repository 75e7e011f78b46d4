/*
 * The node side of Framedeck's node link. See docs/firmware.md.
 *
 * Nothing here is reentrant: make all calls from one thread and none from an interrupt. A callback may read
 * settings, and must make no other call.
 */
#ifndef FRAMEDECK_NODE_H
#define FRAMEDECK_NODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
  FDN_ID_BYTES = 8,
  FDN_SETUP_CODE_BYTES = 16,
  FDN_BLOCK_BYTES = 32,
  FDN_COMMUNE_FRAME_BYTES = 32,
  FDN_LABEL_BYTES = 50,
  FDN_UDP_PORT = 61617
};

typedef enum { FDN_BOOL = 1, FDN_INTEGER, FDN_TEXT, FDN_BYTES, FDN_CHOICE } fdn_type;

enum { FDN_SECRET = 1, FDN_READ_ONLY = 2, FDN_MAY_CUT_LINK = 4 };

typedef struct {
  const char *key; /* At most 32 bytes. Values are stored by key, so a later firmware may change its table. */
  const char *label; /* At most 48 bytes. */
  fdn_type type;
  uint8_t write_level; /* 1 to 3. */
  uint8_t flags;
  int32_t min, max;  /* The range of an integer; the length of text and bytes, up to 255. */
  const char *extra; /* An integer's unit, or the choices with | between them. At most 160 bytes. */
  /* The default of a bool, integer or choice; for bytes, its length. A `commune.id` of 0 follows the node id.
   */
  int32_t initial;
  const void *initial_data; /* The default of text, ended by a zero, or of bytes. */
} fdn_setting;

/* Everything that it points to must last as long as the node. */
typedef struct {
  const char *model, *firmware; /* At most 32 bytes each. */
  /* Used when there is no stored state to read, and drawn at random if NULL. No two nodes may share either.
   */
  const uint8_t *id, *setup_code;

  const fdn_setting *settings;
  uint8_t setting_count;
  /* Room for the values: 2 + 2n bytes for a setting whose longest value has n. An integer has 4. */
  uint8_t *values;
  size_t values_bytes;
  /* The size of each of the two storage slots. */
  size_t slot_bytes;

  void *user;
  /* Any steady clock. It may wrap. */
  uint32_t (*now_ms)(void *user);
  /* From a source that is fit for keys. It must not return without them. */
  void (*random)(void *user, uint8_t *bytes, size_t length);
  /* Each moves FDN_BLOCK_BYTES of slot 0 or 1. What was never written reads as all 00 or all ff. */
  bool (*read)(void *user, unsigned slot, size_t offset, uint8_t *block);
  /* A slot is written in order from offset 0, which is the moment to erase flash. */
  bool (*write)(void *user, unsigned slot, size_t offset, const uint8_t *block);
  /* Optional. Returns once what was written will outlast a loss of power. */
  bool (*sync)(void *user);
  /* Optional. Called from the first tick, and after each change once its reply has been sent. */
  void (*settings_changed)(void *user);
} fdn_config;

typedef enum {
  FDN_STOPPED,
  FDN_OK,
  FDN_BAD_CONFIG, /* fdn_node_problem() names the member or the setting. */
  FDN_CRYPTO_FAILED,
  /* After either of these, fdn_node_reset() may still bring the node back. */
  FDN_STORAGE_FAILED,
  FDN_STATE_DAMAGED /* Neither slot is whole or blank. They are left as they are. */
} fdn_status;

typedef enum { FDN_HEALTHY, FDN_DEGRADED, FDN_CRITICAL } fdn_health;

typedef struct {
  const uint8_t *data;
  size_t length;
} fdn_bytes;

/* Whatever a network stack needs to answer a sender. A sockaddr_in6 fits. */
typedef union {
  uint8_t bytes[28];
  uint32_t word; /* These two only align it, so that it can be cast. */
  void *pointer;
} fdn_peer;

/* Returns once the bytes are out, or queued so that a change of settings cannot overtake them. */
typedef void fdn_send(void *user, const uint8_t *bytes, size_t length);
/* Likewise. `to` is NULL for all nodes: ff02::1. */
typedef void fdn_send_to(void *user, const fdn_peer *to, const uint8_t *bytes, size_t length);

/* fdn_node, fdn_cable, fdn_commune and fdn_datagram: the application gives their memory, and never looks
 * inside. */
#include "framedeck_private.h"

/* Loads the stored state, or on a blank storage makes and stores a new one. Unless FDN_OK, the node is
 * silent. */
fdn_status fdn_node_start(fdn_node *node, const fdn_config *config);
const char *fdn_node_problem(const fdn_node *node);

/* Call it after feeding a carrier, and again within the milliseconds that it returns. */
uint32_t fdn_node_tick(fdn_node *node);

/* The local factory reset, which acts as CLEAR. False, with nothing changed, if it could not be stored. */
bool fdn_node_reset(fdn_node *node);

bool fdn_node_is_paired(const fdn_node *node);
/* The value in force. Text has no zero at its end. `data` is NULL for an unknown key. */
fdn_bytes fdn_node_value(const fdn_node *node, const char *key);
/* The bool, integer or choice in force; 0 for any other key. */
int32_t fdn_node_number(const fdn_node *node, const char *key);
/* What heartbeats say from now on. The payload is the application's own number. */
void fdn_node_set_health(fdn_node *node, fdn_health health, uint32_t payload);
/* The text of the label's QR code, ended by a zero. It holds the setup code, so keep it out of logs. */
void fdn_node_label(const fdn_node *node, char label[FDN_LABEL_BYTES]);

/* Attach each carrier once, after fdn_node_start(). */

/* An unpaired node tells its setup code to whoever is on the cable, so use this for nothing remote. */
void fdn_cable_attach(fdn_cable *cable, fdn_node *node, fdn_send *send);
void fdn_cable_feed(fdn_cable *cable, const uint8_t *bytes, size_t length);

/* `send` is given one frame at a time, from the tick. */
void fdn_commune_attach(fdn_commune *commune, fdn_node *node, fdn_send *send);
void fdn_commune_feed(fdn_commune *commune, const uint8_t frame[FDN_COMMUNE_FRAME_BYTES]);

void fdn_datagram_attach(fdn_datagram *datagram, fdn_node *node, fdn_send_to *send);
/* `to_all`: it came to a multicast or broadcast address. */
void fdn_datagram_feed(fdn_datagram *datagram, const fdn_peer *from, bool to_all, const uint8_t *bytes,
                       size_t length);

#ifdef __cplusplus
}
#endif
#endif
