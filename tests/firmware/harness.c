/*
 * The node library on a made-up clock, flash and source of random bytes. Each line of input is a command,
 * with bytes in hex and "-" for none. Each gets one line of output, with what happened as
 * `name:milliseconds:detail`. The output is held back until an empty line asks for it.
 */
#define _DEFAULT_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "framedeck_node.h"

enum { SLOT_BYTES = 16384 };

static fdn_node node;
static fdn_cable cable;
static fdn_commune commune;
static fdn_datagram datagram;
static fdn_setting settings[255];
static uint8_t flash[2][SLOT_BYTES];
static uint32_t clock_ms, wait_ms;
static fdn_bytes randomness;
/* The bytes that may still be written or erased before the power goes; negative for no limit. */
static long power = -1;
static char fault[16];

/* Hex is written and read here, since AddressSanitizer makes a printf or strtol for each byte slow. */
static void report(const char *name, const void *bytes, size_t length) {
  static const char DIGITS[] = "0123456789abcdef";
  printf("%s:%lu:", name, (unsigned long)clock_ms);
  for (size_t i = 0; i < length; i++) {
    uint8_t byte = ((const uint8_t *)bytes)[i];
    putchar_unlocked(DIGITS[byte >> 4]);
    putchar_unlocked(DIGITS[byte & 15]);
  }
  putchar(' ');
}

static uint32_t now_ms(void *user) {
  (void)user;
  return clock_ms;
}

static void draw(void *user, uint8_t *bytes, size_t length) {
  (void)user;
  for (size_t i = 0; i < length; i++) bytes[i] = randomness.data[i % randomness.length];
}

/* A fault is that of both slots, or with a digit after its name, of one. */
static bool has_fault(const char *name, unsigned slot) {
  size_t length = strlen(name);
  return strncmp(fault, name, length) == 0 && (!fault[length] || fault[length] == (char)('0' + slot));
}

static bool read_block(void *user, unsigned slot, size_t offset, uint8_t *block) {
  (void)user;
  memcpy(block, flash[slot] + offset, FDN_BLOCK_BYTES);
  return !has_fault("read", slot);
}

static bool has_power(void) {
  return power < 0 || (power > 0 && power--);
}

/* As flash does it: an erase sets every bit, and a write can only clear them. With "eeprom" it overwrites. */
static bool write_block(void *user, unsigned slot, size_t offset, const uint8_t *block) {
  (void)user;
  if (has_fault("worn", slot)) return true;
  /* It takes no record, but can still be spoilt. */
  if (has_fault("balky", slot) && (offset > 0 || block[0] == 'F')) return false;
  bool eeprom = strcmp(fault, "eeprom") == 0;
  for (size_t i = 0; offset == 0 && !eeprom && i < SLOT_BYTES; i += 256) {
    if (!has_power()) return false;
    memset(flash[slot] + i, 0xff, 256);
  }
  for (size_t i = 0; i < FDN_BLOCK_BYTES; i++) {
    if (!has_power()) return false;
    flash[slot][offset + i] = eeprom ? block[i] : flash[slot][offset + i] & block[i];
  }
  return true;
}

static bool sync_flash(void *user) {
  (void)user;
  return strcmp(fault, "sync") != 0;
}

static void changed(void *user) {
  (void)user;
  fdn_bytes name = fdn_node_value(&node, "name");
  report("changed", name.data, name.length);
}

static void send_cable(void *user, const uint8_t *bytes, size_t length) {
  (void)user;
  report("cable", bytes, length);
}

static void send_commune(void *user, const uint8_t *bytes, size_t length) {
  (void)user;
  report("commune", bytes, length);
}

static void send_datagram(void *user, const fdn_peer *to, const uint8_t *bytes, size_t length) {
  (void)user;
  report(to ? (const char *)to->bytes : "all", bytes, length);
}

static fdn_config config = {.settings = settings,
                            .slot_bytes = SLOT_BYTES,
                            .now_ms = now_ms,
                            .random = draw,
                            .read = read_block,
                            .write = write_block,
                            .sync = sync_flash,
                            .settings_changed = changed};

static const char *word(void) {
  const char *next = strtok(NULL, " \n");
  return next ? next : "";
}

static long long number(void) {
  return atoll(word());
}

static int digit_value(char digit) {
  return digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;
}

/* On the heap and of the exact size, so that AddressSanitizer sees a byte too many. It is never freed. */
static fdn_bytes take_hex(size_t zeros) {
  const char *hex = word();
  size_t length = strlen(hex) / 2;
  uint8_t *bytes = calloc(length + zeros, 1);
  for (size_t i = 0; i < length; i++)
    bytes[i] = (uint8_t)(digit_value(hex[2 * i]) << 4 | digit_value(hex[2 * i + 1]));
  return (fdn_bytes){bytes, length};
}

static const char *take_text(void) {
  return (const char *)take_hex(1).data;
}

static void add_setting(void) {
  fdn_setting *setting = &settings[config.setting_count++];
  setting->key = take_text();
  setting->label = take_text();
  setting->extra = take_text();
  setting->initial_data = take_text();
  setting->type = (fdn_type)number();
  setting->write_level = (uint8_t)number();
  setting->flags = (uint8_t)number();
  setting->min = (int32_t)number();
  setting->max = (int32_t)number();
  setting->initial = (int32_t)number();
}

static void design(void) {
  config.setting_count = 0;
  config.model = take_text();
  config.firmware = take_text();
  config.id = take_hex(0).data;
  config.setup_code = take_hex(0).data;
  config.values_bytes = (size_t)number();
  config.values = malloc(config.values_bytes);
  config.slot_bytes = (size_t)number();
}

static void boot(void) {
  uint8_t status = (uint8_t)fdn_node_start(&node, &config);
  report("status", &status, 1);
  if (status == FDN_BAD_CONFIG) report("problem", fdn_node_problem(&node), strlen(fdn_node_problem(&node)));
  fdn_cable_attach(&cable, &node, send_cable);
  fdn_commune_attach(&commune, &node, send_commune);
  fdn_datagram_attach(&datagram, &node, send_datagram);
}

/* Sleeps exactly as long as each tick allows. */
static void pass(uint32_t ms) {
  while (wait_ms <= ms) {
    clock_ms += wait_ms;
    ms -= wait_ms;
    wait_ms = fdn_node_tick(&node);
  }
  clock_ms += ms;
}

static void feed(const char *carrier) {
  static const fdn_peer PEER = {.bytes = "udp"};
  fdn_bytes bytes = take_hex(0);
  if (strcmp(carrier, "cable") == 0) {
    fdn_cable_feed(&cable, bytes.data, bytes.length);
  } else if (strcmp(carrier, "commune") == 0) {
    for (size_t at = 0; at < bytes.length; at += FDN_COMMUNE_FRAME_BYTES)
      fdn_commune_feed(&commune, bytes.data + at);
  } else {
    fdn_datagram_feed(&datagram, &PEER, strcmp(carrier, "all") == 0, bytes.data, bytes.length);
  }
}

static void obey(const char *command) {
  static uint8_t kept[sizeof flash];
#define IS(name) (strcmp(command, name) == 0)
  if (IS("design")) design();
  if (IS("setting")) add_setting();
  if (IS("boot")) boot();
  if (IS("feed")) feed(word());
  if (IS("pass")) pass((uint32_t)number());
  if (IS("clock")) clock_ms = (uint32_t)number();
  if (IS("random")) randomness = take_hex(0);
  if (IS("power")) power = (long)number();
  if (IS("fault")) snprintf(fault, sizeof fault, "%s", word());
  if (IS("keep")) memcpy(kept, flash, sizeof flash);
  if (IS("restore")) memcpy(flash, kept, sizeof flash);
  if (IS("health")) fdn_node_set_health(&node, FDN_DEGRADED, (uint32_t)number());
  if (IS("reset")) report(fdn_node_reset(&node) ? "done" : "failed", NULL, 0);
  if (IS("dump")) {
    for (unsigned slot = 0; slot < 2; slot++) report("slot", flash[slot], 1024);
  }
  if (IS("flip")) {
    uint8_t *slot = flash[number()];
    slot[number()] ^= 0x10;
  }
  if (IS("label")) {
    char label[FDN_LABEL_BYTES];
    fdn_node_label(&node, label);
    report("label", label, strlen(label));
  }
}

int main(void) {
  memset(flash, 0xff, sizeof flash);
  char *line = NULL;
  for (size_t room = 0; getline(&line, &room, stdin) > 0;) {
    const char *command = strtok(line, " \n");
    if (!command) {
      fflush(stdout);
      continue;
    }
    obey(command);
    wait_ms = fdn_node_tick(&node);
    puts("");
  }
  return 0;
}
