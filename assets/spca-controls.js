// The Sparse PCA page's dealings with the browser: its plain inputs, its address and the clipboard.

window.mpfa = window.mpfa || {};

mpfa.spcaControls = {
  // The inputs that choose a size are the browser's own. Dash's would cost a pass over the whole page at every step
  // of a drag, and would report a value written to them as a change by the user.
  addInputs(onInput) {
    for (const place of document.querySelectorAll("[data-spca-input]")) {
      const input = document.createElement("input");
      for (const [name, value] of Object.entries(JSON.parse(place.dataset.spcaInput))) input.setAttribute(name, value);
      input.addEventListener("input", () => input.value && onInput(input.name, Number(input.value)));
      place.replaceChildren(input);
    }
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
