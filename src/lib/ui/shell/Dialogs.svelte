<!-- The questions that can come up on any page. -->
<script lang="ts">
  import { getApp } from '../app.svelte.js';
  import PromptDialog from '../keys/PromptDialog.svelte';
  import Dialog from './Dialog.svelte';

  const app = getApp();
  const { prompt } = $derived(app.status);
  const promptId = $derived(prompt?.id);
</script>

{#if prompt}
  {#key promptId}<PromptDialog {prompt} />{/key}
{:else if app.question}
  {@const { title, text, code, action, grave, answer } = app.question}
  <Dialog {title} {action} {grave} onsubmit={() => answer(true)} oncancel={() => answer(false)}>
    <p>{text}</p>
    {#if code}<p class="mono">{code}</p>{/if}
  </Dialog>
{/if}
