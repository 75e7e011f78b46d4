/* REMEMBER, and the trial that it may begin. */
#include "internal.h"

void fdn_drop_trial(fdn_node *node) {
  memcpy(node->live, node->stored, node->values_length);
  node->trial.id = 0;
  node->changed = true;
}

void fdn_trial_tick(fdn_node *node, uint32_t *wait_ms) {
  fdn_now_ms(node);
  if (node->trial.id != 0 && fdn_is_due(node, node->trial.end_ms, wait_ms)) fdn_drop_trial(node);
}

static fdn_verdict store_live_values(fdn_node *node) {
  node->state.revision++;
  if (fdn_commit(node, &node->state, node->live)) return ACCEPTED;
  node->state.revision--;
  return STORAGE_FAILED;
}

/* Writes the changes over the values in force, and raises `level` to what they need. */
static fdn_verdict apply(fdn_request *request, uint8_t *level) {
  while (request->body.left > 0) {
    fdn_bytes key = fdn_take_prefixed(&request->body), value = fdn_take_prefixed(&request->body);
    if (request->body.failed) return MALFORMED;
    size_t offset;
    const fdn_setting *setting = fdn_find(request->node, key, &offset);
    if (!setting || !fdn_may_take(setting, value)) {
      if (setting) request->detail = setting->key;
      return BAD_VALUE;
    }
    if (setting->write_level > *level) *level = setting->write_level;
    fdn_fill_cell(request->node->live + offset, setting, value);
  }
  return request->level < *level ? FORBIDDEN : ACCEPTED;
}

fdn_verdict fdn_remember(fdn_request *request) {
  fdn_node *node = request->node;
  fdn_reader *body = &request->body;
  uint32_t revision = fdn_take_uint(body, 4), trial_id = fdn_take_uint(body, 4);
  uint32_t seconds = fdn_take_uint(body, 2);
  if (body->failed || body->left == 0 || (trial_id == 0) != (seconds == 0)) return MALFORMED;
  if (node->trial.id != 0) return WRONG_TRIAL;
  if (revision != node->state.revision) return STALE_REVISION;

  uint8_t level = 1;
  fdn_verdict verdict = apply(request, &level);
  if (verdict == ACCEPTED && trial_id == 0) verdict = store_live_values(node);
  if (verdict != ACCEPTED) {
    memcpy(node->live, node->stored, node->values_length);
    return verdict;
  }
  node->trial = (fdn_trial){.end_ms = node->uptime_ms + seconds * 1000, .id = trial_id, .level = level};
  memcpy(node->trial.author, request->keys->operator_key, FDN_KEY_BYTES);
  node->changed = true;
  fdn_put_uint(&request->reply, 4, node->state.revision);
  return ACCEPTED;
}

fdn_verdict fdn_decide_trial(fdn_request *request) {
  fdn_node *node = request->node;
  uint32_t trial_id = fdn_take_uint(&request->body, 4);
  if (!fdn_finished(&request->body)) return MALFORMED;
  if (trial_id == 0 || trial_id != node->trial.id) return WRONG_TRIAL;
  if (request->level < node->trial.level) return FORBIDDEN;
  if (request->verb == VERB_COMPLETE) {
    if (memcmp(request->keys->operator_key, node->trial.author, FDN_KEY_BYTES) != 0) return FORBIDDEN;
    if (store_live_values(node) != ACCEPTED) return STORAGE_FAILED;
    node->trial.id = 0;
  } else {
    fdn_drop_trial(node);
  }
  fdn_put_uint(&request->reply, 4, node->state.revision);
  return ACCEPTED;
}
