// Each route is an empty shell in a folder of its own, which any static host can serve under any path.
export const prerender = true;
export const ssr = false;
export const trailingSlash = 'always';
