<!-- A button often turns into its opposite, so a double click or a held Enter would undo what it has just done. -->
<script lang="ts">
  function ignore(event: Event): void {
    if (!(event.target instanceof Element && event.target.closest('button'))) return;
    event.preventDefault();
    event.stopPropagation();
  }
</script>

<svelte:window
  onclickcapture={(event) => event.detail > 1 && ignore(event)}
  onkeydowncapture={(event) => event.repeat && event.key === 'Enter' && ignore(event)}
/>
