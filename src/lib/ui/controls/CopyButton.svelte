<script lang="ts">
  import { getApp } from '../app.svelte.js';

  let { text, label = 'Copy' }: { text: string; label?: string } = $props();

  const app = getApp();
  let copied: string | undefined = $state();

  async function copy(): Promise<void> {
    const taken = text;
    if (await app.run(() => navigator.clipboard.writeText(taken))) copied = taken;
  }
</script>

<button type="button" class="small" onclick={copy} onblur={() => (copied = undefined)}>
  {copied === text ? 'Copied' : label}
</button>
