/* The application's table of settings, and their values in memory. */
#include "internal.h"

enum { MAX_LABEL_BYTES = 48, MAX_EXTRA_BYTES = 160 };

static bool is_number(const fdn_setting *setting) {
  return setting->type != FDN_TEXT && setting->type != FDN_BYTES;
}

size_t fdn_cell_bytes(const fdn_setting *setting) {
  if (is_number(setting)) return setting->type == FDN_INTEGER ? 1 + 4 : 1 + 1;
  return 1 + (size_t)setting->max;
}

const fdn_setting *fdn_find(const fdn_node *node, fdn_bytes key, size_t *offset) {
  *offset = 0;
  for (size_t i = 0; i < node->config->setting_count; i++) {
    const fdn_setting *setting = &node->config->settings[i];
    if (strlen(setting->key) == key.length && memcmp(setting->key, key.data, key.length) == 0) return setting;
    *offset += fdn_cell_bytes(setting);
  }
  return NULL;
}

static bool is_in_range(const fdn_setting *setting, int32_t number) {
  if (setting->type != FDN_BOOL && setting->type != FDN_CHOICE) {
    return number >= setting->min && number <= setting->max;
  }
  int32_t last = setting->type == FDN_BOOL;
  if (setting->type == FDN_CHOICE) {
    for (const char *at = setting->extra; at && *at; at++) last += *at == '|';
  }
  return number >= 0 && number <= last;
}

bool fdn_may_take(const fdn_setting *setting, fdn_bytes value) {
  if (setting->flags & FDN_READ_ONLY) return false;
  if (is_number(setting)) {
    return 1 + value.length == fdn_cell_bytes(setting) &&
           is_in_range(setting, (int32_t)fdn_load_uint(value.data, value.length));
  }
  return is_in_range(setting, (int32_t)value.length) &&
         (setting->type == FDN_BYTES || fdn_is_text(value, MAX_VALUE_BYTES));
}

void fdn_fill_cell(uint8_t *cell, const fdn_setting *setting, fdn_bytes value) {
  memset(cell, 0, fdn_cell_bytes(setting));
  cell[0] = (uint8_t)value.length;
  if (value.length > 0) memcpy(cell + 1, value.data, value.length);
}

uint16_t fdn_default_commune_id(const fdn_node *node) {
  uint16_t id = (uint16_t)(node->id[6] << 8 | node->id[7]);
  return id == 0 || id == 0xffff ? 1 : id;
}

static bool follows_node_id(const fdn_setting *setting) {
  return setting->type == FDN_INTEGER && setting->initial == 0 && strcmp(setting->key, "commune.id") == 0;
}

/* A number is spelt in `room`. */
static fdn_bytes default_of(const fdn_node *node, const fdn_setting *setting, uint8_t room[4]) {
  if (setting->type == FDN_TEXT) return fdn_text(setting->initial_data);
  if (setting->type == FDN_BYTES) return (fdn_bytes){setting->initial_data, (size_t)setting->initial};
  fdn_store_uint(room, 4,
                 follows_node_id(setting) ? fdn_default_commune_id(node) : (uint32_t)setting->initial);
  return (fdn_bytes){room, fdn_cell_bytes(setting) - 1};
}

void fdn_fill_defaults(const fdn_node *node, uint8_t *values) {
  for (size_t i = 0; i < node->config->setting_count; i++) {
    const fdn_setting *setting = &node->config->settings[i];
    uint8_t room[4];
    fdn_fill_cell(values, setting, default_of(node, setting, room));
    values += fdn_cell_bytes(setting);
  }
}

/* Text and bytes may start empty whatever their least length, as a key that is not yet set does. */
static bool has_sound_default(const fdn_node *node, const fdn_setting *setting) {
  if (is_number(setting)) return follows_node_id(setting) || is_in_range(setting, setting->initial);
  uint8_t room[4];
  fdn_bytes value = default_of(node, setting, room);
  return setting->min >= 0 && setting->min <= setting->max && setting->max <= MAX_VALUE_BYTES &&
         value.length <= (size_t)setting->max && (value.data || value.length == 0) &&
         (setting->type == FDN_BYTES || fdn_is_text(value, MAX_VALUE_BYTES));
}

bool fdn_is_sound(const fdn_node *node, const fdn_setting *setting) {
  size_t offset;
  fdn_bytes key = fdn_text(setting->key);
  return key.length > 0 && fdn_is_text(key, MAX_SETTING_KEY_BYTES) &&
         fdn_find(node, key, &offset) == setting && fdn_is_text(fdn_text(setting->label), MAX_LABEL_BYTES) &&
         fdn_is_text(fdn_text(setting->extra), MAX_EXTRA_BYTES) && setting->type >= FDN_BOOL &&
         setting->type <= FDN_CHOICE && setting->write_level >= 1 && setting->write_level <= 3 &&
         has_sound_default(node, setting);
}

static fdn_bytes look_up(const fdn_node *node, const char *key, bool numbers_only) {
  size_t offset;
  const fdn_setting *setting = node->status == FDN_OK ? fdn_find(node, fdn_text(key), &offset) : NULL;
  if (!setting || (numbers_only && !is_number(setting))) return (fdn_bytes){NULL, 0};
  return (fdn_bytes){node->live + offset + 1, node->live[offset]};
}

fdn_bytes fdn_node_value(const fdn_node *node, const char *key) {
  return look_up(node, key, false);
}

int32_t fdn_node_number(const fdn_node *node, const char *key) {
  fdn_bytes value = look_up(node, key, true);
  return (int32_t)fdn_load_uint(value.data, value.length);
}
