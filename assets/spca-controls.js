// The Sparse PCA page's dealings with the browser: its components, its plain inputs, its address and the clipboard.

window.mpfa = window.mpfa || {};

mpfa.spcaControls = {
  pick: (values, names) => Object.fromEntries(names.map((name) => [name, values[name]])),
  same: (one, other) => JSON.stringify(one) === JSON.stringify(other),
  without: (list, item) => list.filter((each) => each !== item),
  element: (name) => document.getElementById(`spca-${name}`),
  write: (name, props) => dash_clientside.set_props(`spca-${name}`, props),

  // Many times quicker than through Dash. Unchanged words are left alone, or a screen reader would repeat them.
  say(name, words) {
    const element = mpfa.spcaControls.element(name);
    if (element.textContent !== String(words)) element.textContent = words;
  },

  // Write only what differs from what a component holds. That also tells a user's change from the echo of ours.
  held: new Map(),
  put(name, props) {
    const { hold, write } = mpfa.spcaControls;
    const changes = Object.entries(props).filter(([prop, value]) => hold(name, prop, value));
    if (changes.length) write(name, Object.fromEntries(changes));
  },

  // Record a component's property, and tell whether it is new.
  hold(name, prop, value) {
    const { held, same } = mpfa.spcaControls;
    const isNew = !same(held.get(`${name}.${prop}`), value);
    held.set(`${name}.${prop}`, value);
    return isNew;
  },

  // The inputs that choose a size are the browser's own. Dash's would cost a pass over the whole page at every step
  // of a drag, and would report a value written to them as a change by the user.
  addInputs(onInput) {
    for (const place of document.querySelectorAll("[data-spca-input]")) {
      const input = document.createElement("input");
      for (const [name, value] of Object.entries(JSON.parse(place.dataset.spcaInput))) input.setAttribute(name, value);
      input.addEventListener("input", () => onInput(input.name, input.type === "text" ? input.value : input.valueAsNumber));
      place.replaceChildren(input);
    }
  },

  // An input that is being typed in is left alone.
  fill(name, value) {
    const input = mpfa.spcaControls.element(name);
    if (input !== document.activeElement) input.value = value;
  },

  setSlider(slider, min, max, value) {
    Object.assign(slider, { min, max, value, disabled: min === max });
    slider.style.setProperty("--filled", (value - min) / (max - min || 1));
  },

  // The end of the address, as `Link.query` in mpfa/web/views/links.py writes it.
  query(settings, defaults, version) {
    const pairs = Object.entries(settings)
      .filter(([name, value]) => JSON.stringify(value) !== JSON.stringify(defaults[name]))
      .flatMap(([name, value]) => [value].flat().map((item) => [name, typeof item === "boolean" ? Number(item) : item]));
    return pairs.length ? `?${new URLSearchParams([["v", version], ...pairs])}` : "";
  },

  async copy(text, button) {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      return void prompt("Copy this:", text); // Browsers keep the clipboard from pages that are not served securely.
    }
    const label = (children) => button.isConnected && dash_clientside.set_props(button.id, { children });
    label("Copied");
    setTimeout(label, 1500, "Copy");
  },
};
