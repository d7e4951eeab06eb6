// What is chosen in a view lives in the URL, after the ? of its hash, so that a link shows the same.

const parts = () => location.hash.split("?");

const choices = () => new URLSearchParams(parts()[1]);

export const choice = (key) => choices().get(key);

export const chosenAll = (key) => choices().getAll(key);

export function choose(key, ...values) {
  const changed = choices();
  changed.delete(key);
  for (const value of values.filter(Boolean)) changed.append(key, value);
  history.replaceState(null, "", [parts()[0], String(changed)].filter(Boolean).join("?"));
}
