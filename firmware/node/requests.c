/* Who may ask what, once a request has proved to be authentic. */
#include "internal.h"

static bool is_allowed(const fdn_request *request) {
  const fdn_reader *body = &request->body;
  uint8_t verb = request->verb;
  bool needs_level_3 = verb == VERB_PERMIT || verb == VERB_DENY || verb == VERB_AUDIT || verb == VERB_CLEAR;
  if (needs_level_3 && request->level < 3) return false;
  if (!request->keys->pairing)
    return request->level <= fdn_level_of(request->node, request->keys->operator_key);
  return verb == VERB_PERMIT && body->left > FDN_KEY_BYTES && body->at[FDN_KEY_BYTES] == 3 &&
         memcmp(body->at, request->keys->operator_key, FDN_KEY_BYTES) == 0;
}

static fdn_verdict dispatch(fdn_request *request) {
  if (!is_allowed(request)) return FORBIDDEN;
  switch (request->verb) {
  case VERB_SCAN:
  case VERB_RECALL:
    return fdn_list_page(request);
  case VERB_REMEMBER:
    return fdn_remember(request);
  case VERB_COMPLETE:
  case VERB_BACK:
    return fdn_decide_trial(request);
  case VERB_PERMIT:
    return fdn_permit(request);
  case VERB_DENY:
    return fdn_deny(request);
  case VERB_AUDIT:
    return fdn_audit(request);
  case VERB_CLEAR:
    if (!fdn_finished(&request->body)) return MALFORMED;
    return fdn_node_reset(request->node) ? ACCEPTED : STORAGE_FAILED;
  case VERB_END_STREAM:
    return fdn_finished(&request->body) ? ACCEPTED : MALFORMED;
  default:
    return UNSUPPORTED;
  }
}

fdn_verdict fdn_carry_out(fdn_request *request) {
  static const char *const TEXTS[] = {
      [MALFORMED] = "malformed",    [FORBIDDEN] = "forbidden",      [UNSUPPORTED] = "verb",
      [BAD_VALUE] = "key",          [WRONG_TRIAL] = "trial",        [STALE_REVISION] = "revision",
      [STORAGE_FAILED] = "storage", [OPERATORS_LIMIT] = "operators"};
  uint32_t unused_ms = 0;
  fdn_trial_tick(request->node, &unused_ms);
  fdn_writer *reply = &request->reply;
  fdn_put_uint(reply, 1, VERB_OK);
  fdn_verdict verdict = dispatch(request);
  if (verdict != ACCEPTED) {
    reply->length = 0;
    fdn_put_uint(reply, 1, VERB_ERROR);
    fdn_put_uint(reply, 1, verdict);
    fdn_put_text(reply, request->detail ? request->detail : TEXTS[verdict]);
  }
  return verdict;
}
