<!-- The way to a node's key when the vault has more keys than the list takes. -->
<script lang="ts">
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';

  const app = getApp();
  let chosen: string | undefined = $state();
  const options = $derived(
    app.roster.nodes.flatMap(({ nodeId, title, fingerprint }) =>
      fingerprint ? [[nodeId, title] as const] : [],
    ),
  );
  const nodeId = $derived(chosen ?? options[0]?.[0]);
</script>

<p class="muted">
  The vault has {count(app.status.networkKeys.unlisted, 'more key')} than this list. Nodes are reached with those
  too, but captures are not read with them.
</p>
{#if nodeId !== undefined}
  <div class="row">
    <SelectField label="Node whose key to list" {options} bind:value={() => nodeId, (id) => (chosen = id)} />
    <button onclick={() => app.run(() => app.api.networkKeys.listKeysOf(nodeId))}>List its key</button>
  </div>
{/if}

<style>
  .row {
    align-items: end;
  }
</style>
