// Requests to the service, with its token if it asks for one.
import { page } from "./elements.js";

let token = "";
const pending = {};

export const hasToken = () => token !== "";
export const cancel = (kind) => pending[kind]?.abort();
export const routeOf = (model, operation) => `v1/models/${encodeURIComponent(model)}/${operation}`;

export async function send(path, options = {}) {
  const headers = { "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  const response = await fetch(path, { headers, ...options });
  if (response.status === 401) page.login.hidden = false;
  return response;
}

// Gives { answer } or { error, status }. A request takes the place of the last one of its kind,
// which then gives neither, so that no late answer is shown.
export async function ask(kind, path, body) {
  cancel(kind);
  const { signal } = (pending[kind] = new AbortController());
  try {
    const response = await send(path, { signal, ...(body && { method: "POST", body: JSON.stringify(body) }) });
    const { ok, status } = response;
    const answer = await response.json();
    if (ok) return { answer };
    return { status, error: status === 401 ? "Enter the service’s token above." : answer.error.message };
  } catch {
    return signal.aborted ? {} : { error: "The service does not answer." };
  }
}

export function onLogin(retry) {
  page.login.addEventListener("submit", (event) => {
    event.preventDefault();
    token = page.token.value.trim();
    page.login.hidden = true;
    retry();
  });
}
