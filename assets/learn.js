// Learn in the browser: it shows the film's frame at the slider, plays the film, and turns the steps by key.
// The whole film comes with the page, so nothing here makes a request.

{
  const element = (name) => document.getElementById(`learn-${name}`);
  const state = { film: null, at: 0, player: null, address: null };

  // Text and the sphere are sized to the chart, from a phone to a projector.
  const compose = (figure, marks, paint, box, size) => {
    const data = [...figure.data, ...marks.filter((mark) => mark.type)];
    if (paint) data[0] = { ...data[0], intensity: paint };

    // plotly writes into what it is given, and the film must stay as it came.
    const layout = { ...structuredClone(figure.layout), font: { size } };
    const labels = structuredClone(marks.filter((mark) => !mark.type));
    if (layout.scene) {
      const fit = Math.min(1, box.clientWidth / box.clientHeight);
      for (const axis of "xyz") layout.scene.aspectratio[axis] *= fit;
      layout.scene.annotations = labels;
    } else {
      layout.annotations = [...(layout.annotations ?? []), ...labels];
      if (layout.margin?.r) layout.margin.r *= size / 13;
    }
    return { data: data.map((trace) => ({ ...trace })), layout };
  };

  const figures = () => {
    const { figures, frames, pool } = state.film;
    const { marks, paint } = frames[state.at];
    const boxes = document.querySelectorAll(".learn-charts .graph");
    const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
    const size = Math.round(Math.min(rem, Math.max(12, (boxes[0] ?? document.body).clientWidth / 28)));
    const pooled = (place) => pool[place];
    return figures.map((figure, index) =>
      compose(figure, marks[index].map(pooled), index === 0 && pooled(paint), boxes[index] ?? document.body, size),
    );
  };

  const pause = () => {
    clearInterval(state.player);
    state.player = null;
    element("play")?.setAttribute("aria-label", "Play");
  };

  const play = () => {
    const { frames, seconds } = state.film;
    const moveTo = (value) => dash_clientside.set_props("learn-at", { value });
    const advance = () => (element("play") && state.at < frames.length - 1 ? moveTo(state.at + 1) : pause());
    moveTo((state.at + 1) % frames.length);
    state.player = setInterval(advance, (1000 * seconds) / frames.length);
    element("play").setAttribute("aria-label", "Pause");
  };

  window.dash_clientside = window.dash_clientside || {};
  dash_clientside.learn = {
    show: (at, film) => {
      if (film !== state.film) pause();
      Object.assign(state, { film, at });

      // Browsers limit how often the address may change, so it waits for the slider to rest.
      const path = location.pathname;
      clearTimeout(state.address);
      state.address = setTimeout(() => path === location.pathname && mpfa.setQuery(film.queries[at]), 150);
      return [figures(), film.frames[at].caption, film.frames[at].explore];
    },
  };

  document.addEventListener("pointerdown", ({ target }) => target.closest?.("#learn-at") && pause());
  document.addEventListener("click", ({ target }) => target.closest("#learn-play") && (state.player ? pause() : play()));

  const showKeys = () =>
    document.querySelector(".learn-turns")?.toggleAttribute("data-sliding", element("at").matches(":focus-within"));
  for (const event of ["focusin", "focusout"]) document.addEventListener(event, showKeys);

  document.addEventListener("keydown", (event) => {
    if (!element("at") || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const { key, target } = event;
    const scrolls = target.matches(".formula") && target.scrollWidth > target.clientWidth;
    if (target.closest("#learn-at")) {
      pause();
      if (key === "Escape") target.blur();
    } else if (!scrolls && !event.repeat) {
      element({ ArrowLeft: "back", ArrowRight: "next" }[key])?.click();
    }
  });

  let resizing;
  addEventListener("resize", () => {
    clearTimeout(resizing);
    resizing = setTimeout(() => {
      if (!element("at")) return;
      figures().forEach((figure, index) => dash_clientside.set_props({ "learn-chart": index }, { figure }));
    }, 200);
  });
}
