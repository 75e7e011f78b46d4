<script lang="ts">
  import { formatCount } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import FileButton from '../controls/FileButton.svelte';
  import Segmented from '../controls/Segmented.svelte';
  import { optionsOf } from '../controls/options.js';
  import FileControls from './FileControls.svelte';
  import LiveControls from './LiveControls.svelte';
  import { openCapture, saveCapture } from './files.js';

  const app = getApp();
  const { captures } = app.api;
  const { showing, frames, errors, live, file, filter, rereading, counted } = $derived(app.status.capture);
</script>

<div class="row toolbar">
  {#if file}
    <Segmented
      label="Capture shown"
      options={optionsOf({ live: 'Live', file: file.name })}
      bind:value={() => showing, (which) => captures.file.show(which)}
    />
  {/if}

  {#if showing === 'live'}
    <LiveControls />
  {:else if file}
    <FileControls {file} />
  {/if}

  <p class="row counters muted">
    <span class="total"><b>{formatCount(frames)}</b> {frames === 1 ? 'frame' : 'frames'}</span>
    <span class:bad={errors > 0}>
      <b data-testid="error-count">{formatCount(errors)}</b>
      {errors === 1 ? 'error' : 'errors'}{counted === undefined ? '' : ' so far'}
    </span>
    {#if showing === 'live'}
      <span class:bad={live.drops > 0}>
        <b data-testid="drop-count">{formatCount(live.drops)}</b> known {live.drops === 1 ? 'drop' : 'drops'}
      </span>
    {/if}
  </p>

  <div class="row files">
    {#if rereading !== undefined}<progress aria-label="Reading the frames again" value={rereading}
      ></progress>{/if}
    {#if !app.status.demo}<button
        aria-expanded={app.list.showSaved}
        onclick={() => (app.list.showSaved = !app.list.showSaved)}
      >
        Saved captures
      </button>{/if}
    <FileButton label="Open…" testId="open-capture" onfile={(chosen) => openCapture(app, chosen)} />
    <button disabled={frames === 0} onclick={() => saveCapture(app)}>
      {filter ? 'Save all as pcapng' : 'Save as pcapng'}
    </button>
  </div>
</div>

<style>
  .counters {
    gap: 1rem;
    margin: 0 0.5rem 0 auto;
    font-size: 0.8125rem;
    font-variant-numeric: tabular-nums;
  }

  b {
    color: var(--text);
  }

  .bad,
  .bad b {
    color: var(--bad);
  }

  @media (width < 44rem) {
    .counters {
      order: 1;
      margin-right: 0;
    }

    .files {
      display: contents;
    }

    /* The top bar has it. */
    .total {
      display: none;
    }
  }
</style>
