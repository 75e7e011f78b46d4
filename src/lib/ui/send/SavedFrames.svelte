<script lang="ts">
  import type { SavedFrame } from '../../../worker/api.js';
  import { count, printable } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';

  const app = getApp();
  const { savedFrames: api } = app.api;
  let saved: SavedFrame[] = $state.raw([]);
  let name: string = $state('');
  /** The last one that was deleted or replaced, which Undo puts back. */
  let lost: { frame: SavedFrame; successor?: SavedFrame } | undefined = $state.raw();

  const existing = $derived(saved.find((frame) => frame.name === name.trim()));

  async function refresh(): Promise<void> {
    saved = await api.savedFrames();
  }

  /** The list is read again after a refusal too, since that means that another tab has changed it. */
  function change(action: () => Promise<void>, losing?: typeof lost): Promise<boolean> {
    return app.run(async () => {
      try {
        await action();
        lost = losing;
      } finally {
        await refresh();
      }
    });
  }

  async function save(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const form = app.composer.saved;
    if (!form) return;
    const successor = { ...form, name: name.trim() };
    const losing = existing && { frame: existing, successor };
    if (await change(() => api.putSavedFrame(successor, existing), losing)) name = '';
  }

  function sizeOf({ protocol, frames, typed }: SavedFrame): string {
    if (typed) return { udp: 'UDP', ping: 'ping' }[typed.form] ?? '802.15.4, secured';
    return protocol === 'wpan'
      ? `802.15.4, ${count(frames[0]!.length, 'byte')}`
      : `commune, ${count(frames.length, 'frame')}`;
  }

  void refresh().catch((error: Error) => (app.failure = `Saved frames could not be read: ${error.message}`));
</script>

<section class="card stack" aria-label="Saved frames">
  <h2>Saved frames</h2>
  {#if saved.length > 0}
    <ul>
      {#each saved as frame (frame.name)}
        <li>
          <button class="quiet small name" onclick={() => app.composer.load(frame)}>
            <span>{printable(frame.name)}</span>
          </button>
          <span class="muted">{sizeOf(frame)}</span>
          <button
            class="small"
            aria-label="Delete {frame.name}"
            onclick={() => change(() => api.deleteSavedFrame(frame), { frame })}
          >
            Delete
          </button>
        </li>
      {/each}
    </ul>
  {/if}
  {#if lost}
    {@const { frame, successor } = lost}
    <p class="row muted" role="status">
      “{printable(frame.name)}” was {successor ? 'replaced' : 'deleted'}.
      <button class="quiet small" onclick={() => change(() => api.putSavedFrame(frame, successor))}>
        Undo
      </button>
    </p>
  {/if}
  <form onsubmit={save}>
    <input aria-label="Name" placeholder="Name this frame to keep it" maxlength="80" bind:value={name} />
    <button disabled={!app.composer.plan || name.trim() === ''}>
      {existing ? 'Replace' : 'Save'}
    </button>
  </form>
</section>

<style>
  ul {
    margin: 0;
    padding: 0;
  }

  li,
  form {
    display: flex;
    align-items: center;
    gap: 0.5rem;
  }

  li {
    padding: 0.125rem 0;
    white-space: nowrap;
  }

  .name {
    min-width: 0;
    margin: 0 auto 0 -0.5rem;
  }

  .name span {
    overflow: hidden;
    text-overflow: ellipsis;
  }

  p {
    overflow-wrap: anywhere;
  }
</style>
