<script lang="ts">
  import { getApp } from '../app.svelte.js';
  import Steps from './Steps.svelte';

  const app = getApp();
</script>

<details class="card" open={app.choseNothing}>
  <summary>Is your device not in the browser’s list?</summary>
  <Steps trouble={{ kind: 'not-listed' }} />
</details>
