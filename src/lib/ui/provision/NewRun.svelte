<script lang="ts">
  import type { Profile, SheetCheck } from '../../../worker/api.js';
  import { count, printable } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import FileButton from '../controls/FileButton.svelte';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';
  import { nameOf } from '../file-name.js';
  import { latest } from '../latest.js';
  import Banner from '../shell/Banner.svelte';
  import DemoButton from '../shell/DemoButton.svelte';

  let { profiles }: { profiles: Profile[] } = $props();

  const app = getApp();
  const { provisioner } = app.api;
  const demoCodes = $derived(app.status.demoCodes);
  const draft = app.roster.drafts.run;
  const { file, pasted, profileName } = $derived(draft);
  let check: SheetCheck | undefined = $state.raw();
  const source = $derived(file ?? pasted);

  const examine = latest(
    async (wanted: { source: File | string; profileName?: string; profiles: Profile[] }) => {
      // The last result stands meanwhile, so that the button does not go dead under a press. Starting checks again.
      if (wanted.source === '') check = undefined;
      else await app.run(async () => (check = await provisioner.check(wanted.source, wanted.profileName)));
    },
  );
  $effect(() => examine({ source, profileName, profiles }));

  /** A copy, since a file that is saved again can no longer be read through the first choice of it. */
  function choose(chosen: File): void {
    void app.run(async () => {
      draft.file = new File([await chosen.slice(0, MOST_COPIED).arrayBuffer()], nameOf(chosen));
      draft.pasted = '';
    });
  }

  function useSample(): void {
    const rows = Object.entries(demoCodes ?? {}).map(
      ([id, code], i) => `${id},${code},Bay ${i + 1},${30 * (i + 1)}`,
    );
    [draft.file, draft.pasted] = [undefined, ['id,code,name,interval', ...rows].join('\n')];
  }

  async function start(): Promise<void> {
    await provisioner.start(source, file?.name ?? 'Pasted sheet', profileName);
    // From here on the sheet is kept sealed.
    [draft.file, draft.pasted] = [undefined, ''];
  }

  /** Far more than any sheet may have, so that one that is too large is still refused as that. */
  const MOST_COPIED = 64 << 20;
</script>

<section class="card stack" aria-label="New run">
  <h2>New run</h2>
  <p class="muted">
    A sheet has an <code>id</code> column, a <code>code</code> column for nodes that are paired over the air,
    and a column for each setting, headed with its key or its label, such as <code>name</code>.
  </p>
  <div class="row">
    <FileButton label="Open a sheet…" testId="open-sheet" onfile={choose} />
    {#if file}
      <span class="name">{file.name}</span>
      <button class="small quiet" onclick={() => (draft.file = undefined)}>Put it away</button>
    {:else if demoCodes}
      <button onclick={useSample}>Use the sample sheet</button>
    {:else if app.status.devices.length === 0}
      <DemoButton stay />
    {/if}
  </div>
  {#if !file}<TextField label="Or paste rows from a spreadsheet" rows={6} bind:value={draft.pasted} />{/if}
  {#if profiles.length > 0}
    <SelectField
      label="Profile"
      hint="It gives each node what the sheet does not"
      options={[[undefined, 'None'], ...profiles.map(({ name }) => [name, printable(name)] as const)]}
      bind:value={draft.profileName}
    />
  {/if}
  {#if check?.problems.length}
    <Banner tone="bad" inset>
      <strong>No node has been touched. Mend the sheet{file ? ', and open it again' : ''}.</strong>
      <ul>
        {#each check.problems as problem, i (i)}<li>{problem}</li>{/each}
      </ul>
    </Banner>
  {:else if check}
    <p role="status">
      <strong>{count(check.nodes, 'node')}</strong>, {check.withCodes} with a setup code.
      {check.keys.length > 0
        ? `Settings: ${check.keys.join(', ')}.`
        : 'They will be paired, and no setting changed.'}
    </p>
    {#if check.warnings.length > 0}
      <Banner tone="warn" inset>
        <strong>Check this before you start.</strong>
        <ul>
          {#each check.warnings as warning, i (i)}<li>{warning}</li>{/each}
        </ul>
      </Banner>
    {/if}
    {#each check.notes as note, i (i)}<p class="muted">{note}</p>{/each}
  {/if}
  <div>
    <button class="primary" disabled={check?.problems.length !== 0} onclick={() => app.run(start)}>
      Start the run
    </button>
  </div>
</section>

<style>
  ul {
    max-height: 16rem;
    margin: 0.25rem 0 0;
    padding-left: 1.25rem;
    overflow: auto;
  }

  p,
  .name {
    overflow-wrap: anywhere;
  }
</style>
