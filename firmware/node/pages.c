/* SCAN and RECALL, which give as many settings as fit a reply. */
#include "internal.h"

static void describe(fdn_writer *reply, const fdn_setting *setting) {
  fdn_put_text(reply, setting->key);
  fdn_put_text(reply, setting->label);
  fdn_put_uint(reply, 1, setting->type);
  fdn_put_uint(reply, 1, setting->write_level);
  fdn_put_uint(reply, 1, setting->flags);
  fdn_put_uint(reply, 4, (uint32_t)setting->min);
  fdn_put_uint(reply, 4, (uint32_t)setting->max);
  fdn_put_text(reply, setting->extra);
}

static void show(fdn_writer *reply, const fdn_setting *setting, fdn_bytes value) {
  uint8_t is_set = value.length > 0;
  fdn_put_prefixed(reply, setting->flags & FDN_SECRET ? (fdn_bytes){&is_set, 1} : value);
}

fdn_verdict fdn_list_page(fdn_request *request) {
  const fdn_node *node = request->node;
  fdn_writer *reply = &request->reply;
  size_t first = fdn_take_uint(&request->body, 1);
  if (!fdn_finished(&request->body)) return MALFORMED;
  if (request->verb == VERB_RECALL) {
    fdn_put_uint(reply, 4, node->state.revision);
    fdn_put_uint(reply, 4, node->trial.id);
  }
  fdn_put_uint(reply, 1, node->config->setting_count);
  for (size_t i = first; i < node->config->setting_count && !reply->full; i++) {
    const fdn_setting *setting = &node->config->settings[i];
    size_t before = reply->length;
    if (request->verb == VERB_RECALL) {
      show(reply, setting, fdn_node_value(node, setting->key));
    } else {
      describe(reply, setting);
    }
    if (reply->full) reply->length = before;
  }
  return ACCEPTED;
}
