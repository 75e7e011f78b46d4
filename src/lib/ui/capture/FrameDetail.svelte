<script lang="ts">
  import { goto } from '$app/navigation';
  import { resolve } from '$app/paths';
  import type { Detail, Transmission } from '../../../worker/api.js';
  import { concatBytes } from '../../codecs/core/bytes.js';
  import { toHex } from '../../codecs/core/hex.js';
  import { getApp } from '../app.svelte.js';
  import { latest } from '../latest.js';
  import Inspector from './Inspector.svelte';
  import { type Joint, joinedFilter } from './joined-filter.js';
  import type { Place } from './list-position.svelte.js';

  let { place }: { place: Place } = $props();

  const app = getApp();
  const revision = $derived(app.status.capture.revision);
  let detail: (Detail & { hidden: boolean }) | undefined = $state.raw();
  let copied: number | undefined = $state();

  const load = latest(async (wanted: { index?: number; revision: string }) => {
    detail = wanted.index === undefined ? undefined : await app.api.captures.list.detail(wanted.index);
  });

  $effect(() => load({ index: place.selected, revision }));

  function filterOn(term: string, joint: Joint): void {
    app.list.filter = joinedFilter(app.status.capture.filter?.text ?? '', joint, term);
  }

  /** Asks again, since more of the frame's message may have come since it was selected. */
  async function whole(shown: Detail): Promise<Transmission> {
    return ((await app.api.captures.list.detail(shown.index)) ?? shown).resend!;
  }

  async function edit(shown: Detail): Promise<void> {
    app.composer.load(await whole(shown));
    await goto(resolve('/send/'));
  }

  async function copy(shown: Detail): Promise<void> {
    const { frames } = await whole(shown);
    if (await app.run(() => navigator.clipboard.writeText(toHex(concatBytes(frames), ' ')))) {
      copied = shown.index;
    }
  }
</script>

<section aria-label="Selected frame" class:blank={!detail}>
  {#if detail}
    {@const shown = detail}
    <div class="row bar">
      <h2>Frame {shown.index + 1}</h2>
      {#if shown.hidden}<span class="tag warn">Hidden by the filter</span>{/if}
      {#if shown.problem}
        <p class="problem">
          <strong>{shown.problem.code}</strong> at byte {Math.max(0, shown.problem.offset - shown.start)}: {shown
            .problem.message}.
        </p>
      {/if}
      {#if shown.resend}
        <div class="row actions">
          <button class="small" onclick={() => copy(shown)}>
            {copied === shown.index ? 'Copied' : 'Copy hex'}
          </button>
          <button class="small" onclick={() => edit(shown)}>Edit and send</button>
        </div>
      {/if}
    </div>
    <Inspector detail={shown} onfilter={filterOn} onlink={(index) => place.goTo(index)} />
  {:else}
    <p class="muted">Select a frame to see its fields and bytes.</p>
  {/if}
</section>

<style>
  section {
    display: flex;
    flex: 1;
    flex-direction: column;
    min-height: 0;
    background: var(--surface);
  }

  .blank {
    align-items: center;
    justify-content: center;
  }

  .bar {
    gap: 0.25rem 1rem;
    padding: 0.3125rem 0.75rem;
    border-bottom: 1px solid var(--line);
    background: var(--raised);
  }

  h2 {
    font-size: 0.8125rem;
  }

  .problem {
    color: var(--bad);
    font-size: 0.8125rem;
    overflow-wrap: anywhere;
  }

  .actions {
    margin-left: auto;
  }
</style>
