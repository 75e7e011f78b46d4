/* PERMIT, DENY and AUDIT. */
#include "internal.h"

/* The count, for a stranger. */
static size_t index_of(const fdn_state *state, const uint8_t *key) {
  size_t i = 0;
  while (i < state->operator_count && memcmp(state->operators[i].key, key, FDN_KEY_BYTES) != 0) i++;
  return i;
}

uint8_t fdn_level_of(const fdn_node *node, const uint8_t *key) {
  size_t i = index_of(&node->state, key);
  return i < node->state.operator_count ? node->state.operators[i].level : 0;
}

/* Puts `entry` at this place in the list, or for NULL, removes the operator there. */
static fdn_verdict replace(fdn_node *node, size_t at, const fdn_operator *entry) {
  if (at == FDN_OPERATORS) return OPERATORS_LIMIT;
  fdn_state state = node->state;
  if (entry) {
    state.operators[at] = *entry;
    if (at == state.operator_count) state.operator_count++;
  } else {
    for (state.operator_count--; at < state.operator_count; at++)
      state.operators[at] = state.operators[at + 1];
  }
  bool has_owner = false;
  for (size_t i = 0; i < state.operator_count; i++) has_owner = has_owner || state.operators[i].level == 3;
  bool stored = has_owner && fdn_commit(node, &state, node->stored);
  fdn_crypto_wipe(&state, sizeof state);
  return stored ? ACCEPTED : has_owner ? STORAGE_FAILED : OPERATORS_LIMIT;
}

fdn_verdict fdn_permit(fdn_request *request) {
  const uint8_t *key = fdn_take(&request->body, FDN_KEY_BYTES);
  uint8_t level = (uint8_t)fdn_take_uint(&request->body, 1);
  fdn_bytes name = fdn_take_prefixed(&request->body);
  if (!fdn_finished(&request->body) || !fdn_is_text(name, FDN_BODY_BYTES)) return MALFORMED;
  if (level < 1 || level > 3 || name.length > FDN_NAME_BYTES || !fdn_crypto_ed25519_is_key(key)) {
    request->detail = "operator";
    return BAD_VALUE;
  }
  fdn_operator entry = {.level = level, .name_length = (uint8_t)name.length};
  memcpy(entry.key, key, FDN_KEY_BYTES);
  memcpy(entry.name, name.data, name.length);
  return replace(request->node, index_of(&request->node->state, key), &entry);
}

fdn_verdict fdn_deny(fdn_request *request) {
  fdn_node *node = request->node;
  const uint8_t *key = fdn_take(&request->body, FDN_KEY_BYTES);
  if (!fdn_finished(&request->body)) return MALFORMED;
  if (fdn_level_of(node, key) == 0) return ACCEPTED;
  fdn_verdict verdict = replace(node, index_of(&node->state, key), NULL);
  bool runs_trial = node->trial.id != 0 && memcmp(node->trial.author, key, FDN_KEY_BYTES) == 0;
  if (verdict == ACCEPTED && runs_trial) fdn_drop_trial(node);
  return verdict;
}

fdn_verdict fdn_audit(fdn_request *request) {
  const fdn_state *state = &request->node->state;
  if (!fdn_finished(&request->body)) return MALFORMED;
  fdn_put_uint(&request->reply, 1, state->operator_count);
  for (size_t i = 0; i < state->operator_count; i++) {
    const fdn_operator *entry = &state->operators[i];
    fdn_put(&request->reply, entry->key, FDN_KEY_BYTES);
    fdn_put_uint(&request->reply, 1, entry->level);
    fdn_put_prefixed(&request->reply, (fdn_bytes){entry->name, entry->name_length});
  }
  return ACCEPTED;
}
