<script lang="ts">
  import { resolve } from '$app/paths';
  import type { Label, LabelChoice } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import Empty from '../shell/Empty.svelte';
  import LabelChooser from './LabelChooser.svelte';

  const app = getApp();
  const revision = $derived(app.status.nodes.revision);
  const unlocked = $derived(app.status.unlocked);
  let choices: LabelChoice[] | undefined = $state.raw();
  let labels: Label[] = $state.raw([]);

  $effect(() => {
    void revision;
    app.api.labels.inVault().then(
      (found) =>
        (choices = found.sort((a, b) => a.title.localeCompare(b.title, undefined, { numeric: true }))),
      (error: Error) => (app.failure = error.message),
    );
  });

  $effect(() => {
    if (!unlocked) labels = [];
  });
</script>

{#if choices?.length}
  <LabelChooser
    {choices}
    {labels}
    onreveal={(chosen) => app.run(async () => (labels = await app.api.labels.reveal(chosen)))}
  />
{:else if choices}
  <Empty title="No setup code is in the vault">
    A node’s code is kept when you pair it here. For nodes that are not paired yet, use a sheet.
    {#snippet actions()}<a class="button" href={resolve('/nodes/')}>Pair a node</a>{/snippet}
  </Empty>
{/if}
