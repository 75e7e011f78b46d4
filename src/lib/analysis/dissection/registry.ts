import type { AnyLayer, Binding, Table, TableKey } from './layer.js';

/** A layer under one of its bindings. All have one shape, which layers do not, so V8 reads them quickly. */
export interface Route
  extends
    Pick<AnyLayer, 'name' | 'dissect' | 'learnsFirst'>,
    Pick<Binding<unknown>, 'table' | 'key' | 'accepts'> {
  /** The layer's place in the list. */
  id: number;
}

interface Routes {
  byKey: Map<TableKey | undefined, Route[]>;
  keyless: Route[];
  /** Most frames ask what the one before did. */
  lastKey: TableKey | undefined;
  last: Route[];
}

/** The tables, as one list of layers fills them. Where two layers claim a payload, the earlier in the list has it. */
export class Registry {
  readonly #byTable: (Routes | undefined)[] = [];

  constructor(readonly layers: readonly AnyLayer[]) {
    const routes = layers.flatMap(({ on, name, dissect, learnsFirst }, id) =>
      on.map(({ table, key, accepts }): Route => ({ id, name, dissect, learnsFirst, table, key, accepts })),
    );
    for (const table of new Set(routes.map((route) => route.table))) {
      const inTable = routes.filter((route) => route.table === table);
      const under = (key?: TableKey): Route[] => inTable.filter((route) => route.key === key);
      const keys = inTable.flatMap(({ key }) => key ?? []);
      const byKey = new Map(keys.map((key) => [key, [...under(key), ...under()]]));
      this.#byTable[table.id] = { byKey, keyless: under(), lastKey: undefined, last: under() };
    }
  }

  /** In the order in which they are offered the payload. */
  routes(table: Table<unknown>, key?: TableKey): readonly Route[] {
    const routes = this.#byTable[table.id];
    if (!routes) return NO_ROUTES;
    if (key !== routes.lastKey) {
      routes.lastKey = key;
      routes.last = routes.byKey.get(key) ?? routes.keyless;
    }
    return routes.last;
  }

  /** For each layer: whether it is one of these, or may carry one at any depth. */
  leadingTo(goals: readonly boolean[]): boolean[] {
    const leads = [...goals];
    const carriesOne = ({ carries = [] }: AnyLayer): boolean =>
      this.layers.some(({ on }, id) => leads[id] && on.some(({ table }) => carries.includes(table)));
    for (let next; (next = this.layers.findIndex((layer, id) => !leads[id] && carriesOne(layer))) >= 0;) {
      leads[next] = true;
    }
    return leads;
  }
}

const NO_ROUTES: readonly Route[] = [];
