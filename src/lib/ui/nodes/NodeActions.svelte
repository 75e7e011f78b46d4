<!-- What concerns the nodes as a whole: batches, labels, lists and the log. -->
<script lang="ts">
  import { resolve } from '$app/paths';
  import { getApp } from '../app.svelte.js';
  import FileButton from '../controls/FileButton.svelte';
  import { download, timeStamp } from '../download.js';
  import { mergeReport } from '../keys/merge-report.js';
  import ScanButton from '../labels/ScanButton.svelte';

  const app = getApp();
  const anyStored = $derived(app.roster.nodes.some(({ fingerprint }) => fingerprint));
  let report: string | undefined = $state();

  function save(make: () => Promise<Blob>, name: string, extension: string): void {
    void app.run(async () => download(await make(), `framedeck_${name}_${timeStamp()}.${extension}`));
  }
</script>

<div class="row">
  <a class="button" href={resolve('/nodes/provision/')}>Provision a batch</a>
  <a class="button" href={resolve('/nodes/labels/')}>Print labels</a>
  <ScanButton />
  <FileButton
    label="Add a shared list…"
    testId="import-nodes"
    onfile={(file) => app.run(async () => (report = mergeReport(await app.api.nodes.importList(file))))}
  />
  {#if anyStored}
    <button
      title="Ids and public keys, for another operator"
      onclick={() => save(() => app.api.nodes.exportList(), 'nodes', 'json')}
    >
      Share the list
    </button>
  {/if}
  {#if app.roster.vault}
    <button onclick={() => save(() => app.api.nodes.exportLog(), 'log', 'csv')}>Save the log</button>
  {/if}
  {#if report}<p role="status">{report}</p>{/if}
</div>

<style>
  div {
    padding: 0.875rem 1rem;
    border-top: 1px solid var(--line);
    font-size: 0.8125rem;
  }

  p {
    flex-basis: 100%;
  }
</style>
