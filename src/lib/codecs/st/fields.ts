import { type Field, field } from '../core/field.js';
import { VERB_NAMES } from './verbs.js';

export const FIELDS = {
  frame: field('st', 'ST', 'group'),
  verb: field('st.verb', 'Verb', 'hex8', { names: VERB_NAMES }),
  verbName: field('st.verb_name', 'Name of the verb', 'text'),
  payload: field('st.payload', 'Payload', 'bytes'),
  auth: field('st.auth', 'Auth block', 'group'),
  level: field('st.auth.level', 'Level', 'dec'),
  session: field('st.auth.session', 'Session', 'bytes'),
  signature: field('st.auth.signature', 'Signature, not checked', 'bytes'),
  innerVerb: field('st.auth.verb', 'Verb inside', 'hex8', { names: VERB_NAMES }),
} satisfies Record<string, Field>;
