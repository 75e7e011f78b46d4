/* A node's life: its start, its clock and tick, and the factory reset. */
#include "internal.h"

/* Well within the wrap of the application's clock. */
#define LONGEST_WAIT_MS UINT32_C(3600000)

uint64_t fdn_now_ms(fdn_node *node) {
  uint32_t clock_ms = node->config->now_ms(node->config->user);
  node->uptime_ms += (uint32_t)(clock_ms - node->clock_ms);
  node->clock_ms = clock_ms;
  return node->uptime_ms;
}

bool fdn_is_due(const fdn_node *node, uint64_t due_ms, uint32_t *wait_ms) {
  if (due_ms <= node->uptime_ms) return true;
  if (due_ms - node->uptime_ms < *wait_ms) *wait_ms = (uint32_t)(due_ms - node->uptime_ms);
  return false;
}

void fdn_random(const fdn_node *node, uint8_t *bytes, size_t length) {
  node->config->random(node->config->user, bytes, length);
}

/* Returns the name of what is wrong, or NULL. */
static const char *check_config(fdn_node *node) {
  const fdn_config *config = node->config;
  if (!config->now_ms || !config->random || !config->read || !config->write) return "callbacks";
  if (!fdn_is_text(fdn_text(config->model), MAX_MODEL_BYTES)) return "model";
  if (!fdn_is_text(fdn_text(config->firmware), MAX_MODEL_BYTES)) return "firmware";
  for (size_t i = 0; i < config->setting_count; i++) {
    const fdn_setting *setting = config->settings ? &config->settings[i] : NULL;
    if (!setting || !setting->key) return "settings";
    if (!fdn_is_sound(node, setting)) return setting->key;
    node->values_length += fdn_cell_bytes(setting);
  }
  if (!config->values || config->values_bytes < 2 * node->values_length) return "values_bytes";
  return config->slot_bytes < fdn_record_bytes(config) ? "slot_bytes" : NULL;
}

static void copy_or_draw(const fdn_node *node, uint8_t *bytes, const uint8_t *given, size_t length) {
  if (given) {
    memcpy(bytes, given, length);
  } else {
    fdn_random(node, bytes, length);
  }
}

/* Stores a node with no operators, default settings and a new key. */
static bool start_afresh(fdn_node *node, uint32_t revision) {
  fdn_state state = {.revision = revision};
  fdn_random(node, state.private_key, FDN_KEY_BYTES);
  bool stored = fdn_commit(node, &state, NULL);
  fdn_crypto_wipe(&state, sizeof state);
  return stored;
}

/* Puts what is stored in force. */
static fdn_status run(fdn_node *node) {
  fdn_crypto_x25519_public(node->public_key, node->state.private_key);
  fdn_drop_trial(node);
  fdn_end_sessions_of_strangers(node);
  return FDN_OK;
}

static fdn_status open_state(fdn_node *node) {
  fdn_status status = fdn_load(node);
  if (status == FDN_OK) return run(node);
  copy_or_draw(node, node->id, node->config->id, FDN_ID_BYTES);
  copy_or_draw(node, node->setup_code, node->config->setup_code, FDN_SETUP_CODE_BYTES);
  if (status != FDN_STOPPED) return status;
  return start_afresh(node, 0) ? run(node) : FDN_STORAGE_FAILED;
}

fdn_status fdn_node_start(fdn_node *node, const fdn_config *config) {
  memset(node, 0, sizeof *node);
  node->config = config;
  node->problem = check_config(node);
  if (node->problem) return node->status = FDN_BAD_CONFIG;
  if (!fdn_crypto_start()) return node->status = FDN_CRYPTO_FAILED;
  node->live = config->values;
  node->stored = config->values + node->values_length;
  node->clock_ms = config->now_ms(config->user);
  return node->status = open_state(node);
}

const char *fdn_node_problem(const fdn_node *node) {
  return node->problem ? node->problem : "";
}

bool fdn_node_reset(fdn_node *node) {
  if (!node->live || !start_afresh(node, node->state.revision + 1)) return false;
  node->status = run(node);
  return true;
}

bool fdn_node_is_paired(const fdn_node *node) {
  return node->state.operator_count > 0;
}

uint32_t fdn_node_tick(fdn_node *node) {
  uint32_t wait_ms = LONGEST_WAIT_MS;
  if (node->status != FDN_OK) return wait_ms;
  fdn_trial_tick(node, &wait_ms);
  /* A reply goes out whole, and on the tuning that its request came on. */
  if (!fdn_carriers_tick(node, &wait_ms)) return wait_ms;
  if (node->changed && node->config->settings_changed) node->config->settings_changed(node->config->user);
  node->changed = false;
  fdn_heartbeat_tick(node, &wait_ms);
  return wait_ms;
}
