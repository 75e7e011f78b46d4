import type { NodeView } from '../../../worker/api.js';
import type { App } from '../app.svelte.js';

/** Takes the key that a paired node shows, and reads the node. Only a first key on a cable needs no question. */
export async function trustShownKey(
  app: App,
  { nodeId, title, claim, fingerprint }: NodeView,
): Promise<void> {
  if (!claim) return;
  const stored = fingerprint !== undefined;
  if (stored || !claim.onCable) {
    const forgotten = !stored && (await app.api.nodes.wasForgotten(nodeId));
    const warning = stored ? 'This is not the key that is stored for it. ' : '';
    const text = forgotten
      ? 'This browser has forgotten its key, and on the air anyone can claim to be this node. Connect it by cable, or go on only if you know it by this fingerprint:'
      : `${warning}Anyone can claim to be this node. Go on only if its other operator’s Nodes page shows this fingerprint:`;
    const question = {
      title: `Trust the key of “${title}”?`,
      text,
      code: claim.fingerprint,
      action: 'It is the same',
    };
    if (!(await app.ask(question))) return;
  }
  app.roster.select(nodeId, 'focus');
  await app.api.nodes.trust(nodeId, claim.key);
}
