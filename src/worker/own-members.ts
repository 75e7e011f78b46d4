/**
 * A read-only view of `api` with nothing but its own members. Comlink follows any path that it is sent, and writes to any,
 * so the page could otherwise reach `constructor` and the prototypes that all of the worker's objects share.
 */
export function ownMembersOf<Api extends object>(api: Api): Api {
  return new Proxy(api, {
    get(target, name): object | undefined {
      // Comlink calls a function through its `apply`.
      const isCall = typeof target === 'function' && name === 'apply';
      const isOwn = Object.prototype.propertyIsEnumerable.call(target, name);
      return isCall || isOwn ? ownMembersOf(Reflect.get(target, name) as object) : undefined;
    },
    set: () => false,
  });
}
