<!-- What a capture has taught of its network, and what the user adds where it has not. -->
<script lang="ts">
  import type { HintKind, Learnt } from '../../../worker/api.js';
  import { formatCount } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import TextField from '../controls/TextField.svelte';
  import { latest } from '../latest.js';

  const KINDS: readonly { kind: HintKind; label: string; example: string }[] = [
    { kind: 'context', label: '6LoWPAN context', example: '0=fd00::/64' },
    { kind: 'address', label: 'Short and extended address', example: '0x5c01=c2:28:12:d8:1c:df:9f:2c' },
    { kind: 'sequence', label: 'Thread key sequence', example: '1200' },
  ];
  const MOST_SHOWN = 200;

  const app = getApp();
  const { networkKeys: api } = app.api;
  const { hints } = $derived(app.status.networkKeys);
  const { revision, frames } = $derived(app.status.capture);
  const typed: Partial<Record<HintKind, string>> = $state({});
  const errors: Partial<Record<HintKind, string>> = $state({});
  let learnt: Learnt | undefined = $state.raw();

  const load = latest<unknown>(async () => void (learnt = await app.api.captures.learnt()));
  $effect(() => load([revision, frames]));

  async function add(kind: HintKind): Promise<void> {
    errors[kind] = await api.addHint(kind, typed[kind] ?? '').then(
      () => void (typed[kind] = ''),
      (refusal: Error) => refusal.message,
    );
  }
</script>

<div class="kinds">
  {#each KINDS as { kind, label, example } (kind)}
    {@const given = hints.filter((hint) => hint.kind === kind).map(({ text }) => text)}
    {@const found = (learnt?.[kind] ?? []).filter((text) => !given.includes(text))}
    <form onsubmit={(event) => (event.preventDefault(), add(kind))}>
      <TextField
        {label}
        placeholder={example}
        hint="Enter adds it"
        error={errors[kind]}
        bind:value={typed[kind]}
      />
      <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
      <ul class="mono" aria-label="Known: {label}" tabindex={found.length > 4 ? 0 : undefined}>
        {#each given as text (text)}
          <li>
            {text}
            <button
              type="button"
              class="small quiet"
              aria-label="Remove {text}"
              onclick={() => api.removeHint(kind, text)}
            >
              Remove
            </button>
          </li>
        {/each}
        {#each found.slice(0, MOST_SHOWN) as text (text)}<li>
            {text} <span class="muted">learnt</span>
          </li>{/each}
        {#if found.length > MOST_SHOWN}<li class="muted">
            and {formatCount(found.length - MOST_SHOWN)} more
          </li>{/if}
      </ul>
    </form>
  {/each}
</div>

<style>
  .kinds {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr));
    gap: 0.5rem 1rem;
  }

  ul {
    max-height: 6rem;
    margin: 0.25rem 0 0;
    padding: 0;
    overflow: auto;
    font-size: 0.75rem;
    list-style: none;
    overflow-wrap: anywhere;
  }
</style>
