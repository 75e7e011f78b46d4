<script lang="ts">
  let { label, testId, onfile }: { label: string; testId: string; onfile: (file: File) => void } = $props();

  function chosen({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const file = input.files?.[0];
    // Emptied, so that choosing the same file again counts as a change.
    input.value = '';
    if (file) onfile(file);
  }
</script>

<label class="button">
  {label} <input class="offscreen" type="file" data-testid={testId} onchange={chosen} />
</label>

<style>
  .button {
    position: relative;
  }

  .button:has(:focus-visible) {
    outline: 2px solid var(--accent);
  }
</style>
