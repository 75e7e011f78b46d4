<!-- Offers the capture that the last visit left. -->
<script lang="ts">
  import { page } from '$app/state';
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import Banner from '../shell/Banner.svelte';
  import { when } from '../when.js';
  import { openSaved } from './files.js';

  const app = getApp();
  const { offer, capture } = $derived(app.status);
  const fitting = $derived(
    page.route.id === '/' || (page.route.id === '/capture' && capture.showing === 'live'),
  );
</script>

{#if offer && fitting}
  <Banner tone="info">
    <strong>Your last capture was kept:</strong>
    {count(offer.frames, 'frame')} from {when(offer.startedMs)}.
    {#if offer.others.length > 0}Saved captures has {count(offer.others.length, 'earlier one')} too.{/if}
    {#snippet actions()}
      <button class="small" onclick={() => openSaved(app, offer)}>Show it</button>
      <button class="small quiet" onclick={() => app.api.savedCaptures.endOffer()}>Not now</button>
    {/snippet}
  </Banner>
{/if}
