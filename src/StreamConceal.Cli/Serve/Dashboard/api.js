// Built from the page's own address, so that a proxy may add a prefix, and without any password, which fetch() refuses.
const base = location.origin + location.pathname;

export const urlOf = path => new URL(path, base).href;

export const streamUrl = (name, part) => urlOf(`api/streams/${encodeURIComponent(name)}/${part}`);

export const get = url => fetch(url, { cache: "no-store", signal: AbortSignal.timeout(10_000) });

export const sleep = milliseconds => new Promise(resolve => setTimeout(resolve, milliseconds));
