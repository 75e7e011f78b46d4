<script lang="ts">
  import { count } from '../../codecs/core/text.js';
  import { getApp } from '../app.svelte.js';
  import Empty from '../shell/Empty.svelte';

  const app = getApp();
  const { frames, filter, showing } = $derived(app.status.capture);
  const searching = $derived(showing === 'file' && filter && filter.checked < frames);
</script>

<div>
  <Empty title={searching ? 'Searching…' : showing === 'live' ? 'No frame matches yet' : 'No frame matches'}>
    The filter has hidden {count(filter?.checked ?? frames, 'frame')}. A test fails on a frame that lacks its
    field, and what is encrypted has no fields without its key.
    {#snippet actions()}<button onclick={() => (app.list.filter = '')}>Show all frames</button>{/snippet}
  </Empty>
</div>

<style>
  div {
    display: grid;
    flex: 1;
    overflow: auto;
    background: var(--surface);
  }
</style>
