// Built from the page's own address, so that a proxy may add a prefix, and without any password, which fetch() refuses.
const base = location.origin + location.pathname;

// With this header a refusal opens no dialog of the browser's, which each further request would clear.
const headers = { "X-Requested-With": "dashboard" };

export const useToken = token => { headers.Authorization = `Bearer ${token}`; };

export const urlOf = path => new URL(path, base).href;

export const streamUrl = (name, part) => urlOf(`api/streams/${encodeURIComponent(name)}/${part}`);

export async function get(url, signal = AbortSignal.timeout(10_000)) {
  const response = await fetch(url, { cache: "no-store", headers, signal });
  if (!response.ok) {
    const text = response.headers.get("Content-Type")?.startsWith("text/plain") && (await response.text()).trim();
    throw Object.assign(new Error(text || `HTTP ${response.status}`), { status: response.status });
  }

  return response;
}

export const sleep = milliseconds => new Promise(resolve => setTimeout(resolve, milliseconds));
