<script lang="ts">
  import { resolve } from '$app/paths';
  import { getApp } from '../app.svelte.js';
  import Segmented from '../controls/Segmented.svelte';
  import { optionsOf } from '../controls/options.js';
  import HeardBytes from '../devices/HeardBytes.svelte';
  import Banner from '../shell/Banner.svelte';
  import LogButtons from './LogButtons.svelte';
  import Screen from './Screen.svelte';
  import Transcript from './Transcript.svelte';
  import { type DialogueMode, FORMS } from './modes.js';
  import { MODE_NAMES } from './names.js';

  let { mode, isOpen }: { mode: DialogueMode; isOpen: boolean } = $props();

  const VIEWS = optionsOf({ transcript: 'Conversation', bytes: 'Bytes' });

  const app = getApp();
  const { fault } = $derived(app.status.terminal);
  const Form = $derived(FORMS[mode]);
  let view: 'transcript' | 'bytes' = $state('transcript');
</script>

<div class="columns">
  <div class="talk">
    <div class="row spread toolbar">
      <Segmented label="View" options={VIEWS} bind:value={view} />
      <div class="row">
        <a href={resolve('/capture/')} onclick={() => app.api.captures.file.show('live')}>See the fields</a>
        {#if view === 'transcript'}<LogButtons hex={false} />{/if}
      </div>
    </div>
    <div class="stream">
      {#if view === 'bytes'}<Screen {isOpen} />{:else}<Transcript {isOpen} />{/if}
    </div>
    {#if fault && isOpen}
      <Banner tone="bad">
        <p><strong>{fault.message}.</strong> Nothing after this can be read as frames.</p>
        {#if fault.bytes.length > 0}<HeardBytes lead="The offending bytes:" bytes={fault.bytes} />{/if}
        {#snippet actions()}
          <button class="small" onclick={() => app.run(() => app.api.terminal.startAfresh())}>
            Start afresh
          </button>
        {/snippet}
      </Banner>
    {/if}
  </div>
  <section class="stack form" aria-label={MODE_NAMES[mode]}><Form live={isOpen && !fault} /></section>
</div>

<style>
  .columns {
    display: grid;
    flex: 1;
    grid-template: minmax(0, 1fr) / minmax(0, 1fr) 26rem;
    min-height: 20rem;
    background: var(--surface);
  }

  .talk,
  .stream {
    display: flex;
    flex-direction: column;
  }

  .talk {
    overflow: auto;
  }

  .stream {
    flex: 1 0 0;
    min-height: 16rem;
  }

  .form {
    align-content: start;
    padding: 0.875rem;
    overflow: auto;
    border-left: 1px solid var(--line);
  }

  @media (width < 52rem) {
    .columns {
      flex: none;
      grid-template: auto auto / minmax(0, 1fr);
    }

    .stream {
      flex: none;
      height: 21rem;
    }

    .form {
      border-top: 1px solid var(--line);
      border-left: 0;
    }
  }
</style>
