/** What has been typed under Nodes and not yet applied. It outlasts a visit to another page, but is never stored: it may hold secrets. */
import { SvelteMap } from 'svelte/reactivity';
import type { Profile } from '../../../worker/api.js';

export class ProfileDraft {
  name: string = $state('');
  entries: Profile['entries'] = $state([]);

  /** `original` has no name if the profile is new. */
  constructor(readonly original: Profile) {
    this.name = original.name;
    this.entries = structuredClone(original.entries);
  }
}

export class NodeDraft {
  /** The text of each field that differs from the reading, by key. */
  readonly settings = new SvelteMap<string, string>();
  operator: { key: string; name: string; level: number } = $state({ key: '', name: '', level: 1 });
  profile: ProfileDraft | undefined = $state.raw();
}

export class RunDraft {
  file: File | undefined = $state.raw();
  pasted: string = $state('');
  profileName: string | undefined = $state();
  profile: ProfileDraft | undefined = $state.raw();
}

export class Drafts {
  readonly run = new RunDraft();
  readonly #nodes: Record<string, NodeDraft> = {};

  of(nodeId: string): NodeDraft {
    return (this.#nodes[nodeId] ??= new NodeDraft());
  }

  drop(nodeId: string): void {
    delete this.#nodes[nodeId];
  }
}
