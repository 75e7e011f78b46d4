<!-- A node beside a profile. -->
<script lang="ts">
  import type { DriftLine, Profile, Snapshot } from '../../../worker/api.js';
  import { count, printable } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import SelectField from '../controls/SelectField.svelte';
  import TextField from '../controls/TextField.svelte';
  import { latest } from '../latest.js';
  import { ProfileDraft } from '../nodes/drafts.svelte.js';
  import { when } from '../when.js';
  import ProfileEditor from './ProfileEditor.svelte';

  interface Props {
    nodeId: string;
    snapshot: Snapshot;
    busy: boolean;
    draft: ProfileDraft | undefined;
  }

  let { nodeId, snapshot, busy, draft = $bindable() }: Props = $props();

  const TAGS: Readonly<Record<DriftLine['verdict'], readonly [label: string, tone?: string]>> = {
    same: ['Same', 'good'],
    differs: ['Differs', 'warn'],
    unknown: ['Cannot be read'],
    own: ['From its sheet'],
    impossible: ['Does not fit', 'bad'],
  };

  const app = getApp();
  const { profiles: api } = app.api;
  let profiles: Profile[] = $state.raw([]);
  let name: string | undefined = $state();
  let place: string = $state('1');
  let lines: DriftLine[] = $state.raw([]);
  /** How the last press of Apply ended, until something else is compared. */
  let applied: string = $state('');
  const n = $derived(/^\s*\d{1,9}\s*$/.test(place) ? Number(place) : undefined);
  const drifted = $derived(
    lines.filter(({ verdict }) => verdict === 'differs' || verdict === 'impossible').length,
  );

  const verdict = $derived.by((): string => {
    if (lines.length === 0) return 'Nothing is compared.';
    if (snapshot.trialId !== 0) return 'The node’s values were on trial, and are not its stored ones.';
    if (drifted > 0) return `Drift in ${count(drifted, 'setting')}.`;
    return lines.some(({ verdict }) => verdict === 'unknown') ? 'No drift in what can be read.' : 'No drift.';
  });

  async function apply(): Promise<void> {
    applied = '';
    const stored = await api.apply(nodeId, name!, n!);
    applied =
      stored > 0
        ? `The node has stored ${count(stored, 'change')}.`
        : 'The node was read, and needed no change.';
  }

  async function loadProfiles(chosen?: string): Promise<void> {
    const [all, assigned] = await Promise.all([api.list(), api.assignmentOf(nodeId)]);
    profiles = all;
    name = (all.find((profile) => profile.name === (chosen ?? assigned?.name)) ?? all[0])?.name;
    place = String(assigned?.n ?? 1);
  }

  const compare = latest(async (wanted: { name?: string; n?: number; snapshot: Snapshot }) => {
    lines =
      wanted.name === undefined || wanted.n === undefined
        ? []
        : await api.drift(nodeId, wanted.name, wanted.n).catch(() => []);
  });

  $effect(() => void app.run(() => loadProfiles()));
  $effect(() => compare({ name, n, snapshot }));
  $effect(() => {
    void [name, n];
    applied = '';
  });
</script>

{#if draft}
  <ProfileEditor {draft} ondone={(saved) => ((draft = undefined), loadProfiles(saved))} />
{:else}
  {#if name === undefined}
    <p class="muted">There is no profile to compare it with yet.</p>
  {:else}
    <div class="fields">
      <SelectField
        label="Compare with"
        span={2}
        options={profiles.map(({ name }) => [name, printable(name)] as const)}
        bind:value={name}
      />
      <TextField
        label={'Its number, {n}'}
        error={n === undefined ? 'Enter a whole number' : undefined}
        bind:value={place}
      />
    </div>
    <p role="status">
      <span>{verdict}</span>
      {#if lines.length > 0}<span class="muted">That is by the reading of {when(snapshot.readMs)}.</span>{/if}
    </p>
    <table>
      <thead>
        <tr><th>Setting</th><th>Profile</th><th>Node</th><th><span class="offscreen">Verdict</span></th></tr>
      </thead>
      <tbody>
        {#each lines as { label, wanted, found, verdict }, i (i)}
          <tr>
            <td>{label}</td>
            <td class="mono">{wanted}</td>
            <td class="mono">{found}</td>
            <td><span class="tag {TAGS[verdict][1]}">{TAGS[verdict][0]}</span></td>
          </tr>
        {/each}
      </tbody>
    </table>
  {/if}
  <div class="row">
    {#if name !== undefined}
      <button class:primary={drifted > 0} disabled={busy || n === undefined} onclick={() => app.run(apply)}>
        Apply the profile
      </button>
    {/if}
    <button onclick={() => app.run(async () => (draft = new ProfileDraft(await api.draftFrom(nodeId))))}>
      Make a profile from this node
    </button>
    <span aria-live="polite">{drifted > 0 ? '' : applied}</span>
  </div>
{/if}

<style>
  table {
    width: 100%;
    border-collapse: collapse;
  }

  th,
  td {
    padding: 0.25rem 0.5rem 0.25rem 0;
    border-bottom: 1px solid var(--line);
    text-align: left;
    overflow-wrap: anywhere;
  }

  th {
    color: var(--muted);
    font-size: 0.8125rem;
    font-weight: 550;
  }
</style>
