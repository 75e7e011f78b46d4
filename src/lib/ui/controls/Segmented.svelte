<!-- A choice of a few, all in view. They are radio buttons, so the arrow keys work. -->
<script lang="ts" generics="Value">
  interface Props {
    label: string;
    value: Value;
    options: readonly (readonly [value: Value, label: string])[];
  }

  let { label, value = $bindable(), options }: Props = $props();

  const name = $props.id();
</script>

<div role="radiogroup" aria-label={label}>
  {#each options as [option, text] (option)}
    <label>
      <input type="radio" {name} checked={option === value} onchange={() => (value = option)} />
      <span>{text}</span>
    </label>
  {/each}
</div>

<style>
  div {
    display: inline-flex;
    flex-wrap: wrap;
    width: fit-content;
    max-width: 100%;
    padding: 2px;
    border: 1px solid var(--line);
    border-radius: var(--radius);
    background: var(--page);
  }

  label {
    position: relative;
    min-width: 0;
  }

  input {
    position: absolute;
    inset: 0;
    width: 100%;
    height: 100%;
    margin: 0;
    opacity: 0;
    cursor: pointer;
  }

  span {
    display: block;
    max-width: 16rem;
    padding: 0.1875rem 0.625rem;
    overflow: hidden;
    border-radius: 4px;
    color: var(--muted);
    font-weight: 500;
    text-overflow: ellipsis;
    white-space: nowrap;
  }

  input:checked + span {
    background: var(--surface);
    color: var(--text);
    box-shadow: 0 0 0 1px var(--edge);
  }

  input:focus-visible + span {
    outline: 2px solid var(--accent);
  }

  /* Five choices fit a phone only with less room around their names. */
  @media (width < 28rem) {
    span {
      padding-inline: 0.375rem;
      font-size: 0.8125rem;
    }
  }
</style>
