<script lang="ts">
  import type { SheetLabels } from '../../../worker/api.js';
  import { getApp } from '../app.svelte.js';
  import FileButton from '../controls/FileButton.svelte';
  import TextField from '../controls/TextField.svelte';
  import Banner from '../shell/Banner.svelte';
  import LabelChooser from './LabelChooser.svelte';

  const app = getApp();
  let pasted: string = $state('');
  let sheet: SheetLabels | undefined = $state.raw();

  function read(input: Blob | string): void {
    sheet = undefined;
    void app.run(async () => (sheet = await app.api.labels.fromSheet(input)));
  }
</script>

<section class="card stack" aria-label="Sheet">
  <TextField
    label="Cells from a spreadsheet"
    placeholder="id,code,name"
    hint="With the header row. It needs the columns id and code; name is printed too. Nothing is stored."
    rows={3}
    bind:value={pasted}
  />
  <div class="row">
    <button disabled={!pasted.trim()} onclick={() => read(pasted)}>Read the cells</button>
    <FileButton label="Open a CSV file…" testId="label-sheet" onfile={read} />
  </div>
  {#if sheet?.problems.length}
    <Banner tone="bad" inset>
      {#each sheet.problems as problem, i (i)}<p>{problem}</p>{/each}
    </Banner>
  {:else if sheet?.notes.length}
    <Banner tone="warn" inset>
      {#each sheet.notes as note, i (i)}<p>{note}</p>{/each}
    </Banner>
  {/if}
</section>

{#if sheet?.labels.length}<LabelChooser choices={sheet.labels} labels={sheet.labels} />{/if}
