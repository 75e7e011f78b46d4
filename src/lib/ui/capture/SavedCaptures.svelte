<script lang="ts">
  import { onMount } from 'svelte';
  import type { SavedCapture } from '../../../worker/api.js';
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import { latest } from '../latest.js';
  import { when } from '../when.js';
  import Panel from './Panel.svelte';
  import { exportSaved, openSaved } from './files.js';
  import { formatSize } from './size.js';

  /** Running captures grow, and other tabs do not announce theirs. */
  const REFRESH_MS = 1000;

  const app = getApp();
  const listId = $props.id();
  let captures: SavedCapture[] | undefined = $state.raw();
  let problem: string | undefined = $state();
  const total = $derived(captures?.reduce((sum, { bytes }) => sum + bytes, 0));

  const load = latest<void>(async () => {
    try {
      [captures, problem] = [await app.api.savedCaptures.list(), undefined];
    } catch (error) {
      problem = `The saved captures cannot be read: ${(error as Error).message}`;
    }
  });

  onMount(() => {
    load();
    const timer = setInterval(load, REFRESH_MS);
    return (): void => clearInterval(timer);
  });

  function open(capture: SavedCapture): void {
    void openSaved(app, capture);
    close();
  }

  function close(): void {
    app.list.showSaved = false;
  }

  async function remove({ id, frames, startedMs }: SavedCapture): Promise<void> {
    const text = `${count(frames, 'frame')} from ${when(startedMs)}. This cannot be undone.`;
    if (!(await app.ask({ title: 'Delete this capture?', text, action: 'Delete', grave: true }))) return;
    await app.run(() => app.api.savedCaptures.delete(id));
    load();
  }
</script>

<Panel label="Saved captures" onclose={close}>
  <div class="row spread">
    <p class="muted">
      {problem ?? 'Live captures are stored in this browser as they arrive.'}
      {#if captures}{total ? `${formatSize(total)} in all.` : 'There are none yet.'}{/if}
    </p>
    <label class="row">
      <span class="muted">When the live one is full</span>
      <select bind:value={() => app.status.room.whenFull ?? 'stop', (choice) => app.api.setWhenFull(choice)}>
        <option value="stop">Stop</option>
        <option value="drop">Drop the oldest frames</option>
      </select>
    </label>
  </div>
  {#if captures?.length}
    <ul>
      {#each captures as capture, i (capture.id)}
        {@const { startedMs, frames, bytes, dropped, devices, heldBy } = capture}
        <li class="row">
          <strong id="{listId}-{i}">{when(startedMs)}</strong>
          <span>{count(frames, 'frame')}, {formatSize(bytes)}</span>
          <span class="muted">{devices.join(', ')}</span>
          {#if dropped > 0}<span class="tag warn">{count(dropped, 'older frame')} dropped</span>{/if}
          {#if heldBy}<span class="tag good">In use in {heldBy}</span>{/if}
          <span class="row actions" role="group" aria-labelledby="{listId}-{i}">
            <button class="small" onclick={() => open(capture)}>Open</button>
            <button class="small" onclick={() => exportSaved(app, capture)}>Export</button>
            <button
              class="small"
              disabled={heldBy !== undefined}
              title={heldBy && `Clear it in ${heldBy} first`}
              onclick={() => remove(capture)}
            >
              Delete
            </button>
          </span>
        </li>
      {/each}
    </ul>
  {/if}
</Panel>

<style>
  select {
    width: auto;
  }

  ul {
    margin: 0;
    padding: 0;
  }

  li {
    gap: 0.25rem 1rem;
    padding: 0.375rem 0;
    border-top: 1px solid var(--line);
    font-variant-numeric: tabular-nums;
    overflow-wrap: anywhere;
  }

  .actions {
    margin-left: auto;
  }
</style>
