<script lang="ts">
  import { count } from '../../codecs/core/text.js';
  import { nodeLink } from '../../codecs/index.js';
  import { parseDestination } from '../../compose/destination.js';
  import { Form } from '../../compose/input.js';
  import { getApp } from '../app.svelte.js';
  import TextField from '../controls/TextField.svelte';

  const app = getApp();
  const { searching } = $derived(app.status.nodes);
  let typed: string = $state('');
  let error: string | undefined = $state();
  let report: string | undefined = $state();

  async function find(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const form = new Form();
    const destination = form.read('to', () =>
      parseDestination(typed.trim() || 'broadcast', app.roster.nodes),
    );
    [error, report] = [form.errors.to, undefined];
    if (!destination) return;
    if (destination.kind === 'node') return app.roster.select(destination.node.nodeId, 'show');
    const address =
      destination.kind === 'commune'
        ? nodeLink.communeAddress(destination.id)
        : destination.kind === 'local'
          ? 'cable'
          : undefined;
    await app.run(async () => {
      const ids = await app.api.nodes.search(address);
      if (address && ids.length === 1) app.roster.select(ids[0]);
      report =
        ids.length === 0
          ? 'No node answered. Check the channel, and that the nodes are on.'
          : `${count(ids.length, 'node')} answered.`;
    });
  }
</script>

<form class="stack" onsubmit={find}>
  <div class="row spread">
    <h1>Nodes</h1>
    <button disabled={searching}>{searching ? 'Asking…' : 'Discover'}</button>
  </div>
  <TextField
    label="Destination"
    placeholder="broadcast"
    hint={report ?? 'Or local, #3, a name, an id, commune:66'}
    {error}
    bind:value={typed}
  />
</form>

<style>
  form {
    padding: 0.875rem 1rem;
  }
</style>
