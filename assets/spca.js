// The state of the Sparse PCA page. Its settings are those of mpfa/web/views/spca/link.py, kept as:
//   source  the table being read, which may yet be refused (assets/spca-source.js);
//   shown   the last source, question and recipe that gave a result, which the views, downloads and address follow;
//   view    the selection and the views' own settings.

window.mpfa = window.mpfa || {};

{
  const MOST_PINS = 4;
  const LOWEST_R2 = 0.01;
  const SETTLE_MS = 150;
  const TYPING_MS = 500;
  // The views that the server fills, under each goal and in each tab, and the settings that each depends on.
  const GOAL_VIEWS = {
    variance: { curve: ["n", "scheme", "alpha"] },
    scores: {},
    table: { "stand-ins": ["k"] },
  };
  const TAB_VIEWS = {
    variables: { map: [], table: ["k"] },
    compare: { compare: ["k", "pin"] },
    samples: { samples: ["k", "label"] },
    trust: { trust: ["k", "trust"] },
    components: { joint: ["sizes", "disjoint", "axes", "label"], components: ["k"] },
    new: { new: ["k", "new"] },
    export: { export: ["k", "sizes", "disjoint"] },
  };
  const EVERY_VIEW = [GOAL_VIEWS, TAB_VIEWS].flatMap(Object.values).flatMap(Object.keys);

  const { spcaAnswers: answers, spcaCharts: charts, spcaControls: controls } = mpfa;
  const { pick, same, without, element, say, write, put, held, hold } = controls;
  const isOpen = () => element("source") !== null;
  let page, source, proof;

  // Ask for a result. `view` is applied only if it arrives.
  const want = (asked, view) => {
    const settings = proof.carriedOver(asked);
    Object.assign(page, { wanted: settings, pending: view });
    for (const name of ["include", "exclude"]) offer(name, settings[name], page.matches[name] ?? []);
    put("largest", { value: settings.largest });
    write("request", { data: settings });
    for (const name of viewsOutOfSight(settings)) {
      if (document.querySelector(`#spca-${name}-status.working`)) put(`${name}-request`, { data: null });
    }
  };
  const openTab = () => (page.view.tab in TAB_VIEWS ? page.view.tab : "variables");
  const viewsInSight = ({ goal }) => ({ ...GOAL_VIEWS[goal], ...TAB_VIEWS[openTab()] });
  const viewsOutOfSight = (settings) => EVERY_VIEW.filter((name) => !(name in viewsInSight(settings)));
  const revise = (changes, view) => {
    const { source: names } = page.groups;
    const isCurrent = !page.shown || same(pick(page.wanted, names), pick(page.shown, names));
    const { accepted } = page.shown ?? page.wanted;
    want({ ...(isCurrent ? page.wanted : page.shown), accepted, ...changes }, { trust: false, ...view });
  };
  const offer = (name, value, matches) => put(name, { data: [...new Set([...value, ...matches])], value });

  const lastSize = () => page.result.first + page.result.choices.length - 1;
  const clamp = (size) => Math.min(Math.max(size, page.result.first), lastSize());
  const size = () => clamp(page.view.k ?? page.result.suggestion.size);
  const request = (names) => ({ ...page.shown, ...pick({ ...page.view, k: size() }, names) });

  const onResult = (result) => {
    const { pending, view } = page;
    Object.assign(page, { result, shown: result.request, figures: {}, pending: {}, isFresh: true });
    view.pin = [...new Set(view.pin.map(clamp))];
    element("outcome-area").dataset.goal = page.shown.goal;
    for (const name of EVERY_VIEW) held.delete(`${name}-request.data`);
    for (const name of viewsOutOfSight(page.shown)) {
      if (!element(`${name}-body`).hidden) write(`${name}-body`, { hidden: true });
    }
    say("subject", result.subject);
    say("reason", result.suggestion.reason);
    put("suggested", { children: `Suggested: ${result.suggestion.size}` });
    show(pending, document.activeElement === element("k") && !("k" in pending) ? "k" : undefined);
    put("alpha", { value: view.alpha ?? "" });
    showSizes();
    put("disjoint", { checked: view.disjoint });
    showR2();
    if (element("share").value) keepShare(Number(element("share").value));
    proof.onResult();
  };

  const rounded = (number) => Number(number.toPrecision(10));
  const showR2 = () => controls.fill("r2", rounded(100 * (page.shown.r2 ?? page.result.usualR2)));
  const showSizes = () => {
    const sizes = page.view.sizes.length ? page.view.sizes : page.result.sizes;
    controls.fill("count", sizes.length);
    controls.fill("sizes", new Set(sizes).size === 1 ? sizes[0] : sizes.join(", "));
    say("sizes-fault", "");
  };

  // The other goals' answers do not depend on which one is chosen.
  const everyQuestion = () => ({ ...page.shown, goal: page.defaults.goal, proof: [] });
  const showAnswers = () => {
    const { result, shown, others } = page;
    const known = same(others?.request, everyQuestion()) ? others.answers : {};
    for (const goal of Object.keys(GOAL_VIEWS)) {
      const isChosen = goal === shown.goal;
      answers.card(goal, isChosen ? result.choices[size() - result.first] : known[goal], isChosen);
    }
  };

  // Apply changes of the view everywhere. `origin` is the control being typed in, which must be left alone.
  const show = (changes, origin) => {
    const { result, view } = page;
    Object.assign(view, changes);
    if (!result) return;
    const k = size();
    const choice = result.choices[k - result.first];
    const isPinned = view.pin.includes(k);
    answers.verdict(choice, result.warnings, page.isFresh);
    page.isFresh = false;
    showAnswers();
    element("outcome-area").dataset.reversed = choice.reversed;
    say("more-bars", choice.count > choice.names.length ? `The ${choice.names.length} largest of ${choice.count}` : "");
    put("pin", { children: isPinned ? "Unpin" : "Pin to compare", disabled: !isPinned && view.pin.length >= MOST_PINS });
    say("pin-count", view.pin.length || "");
    say("kept", `${k} kept`);
    say("anchor-count", view.n);
    controls.setSlider(element("slider"), result.first, lastSize(), k);
    if (origin !== "k") element("k").value = k;
    if ("k" in changes && origin !== "share") element("share").value = "";
    if ("k" in changes) say("out-of-reach", "");
    cancelAnimationFrame(page.frame);
    page.frame = requestAnimationFrame(() => isOpen() && draw(sketch));
    clearTimeout(page.timer);
    page.timer = setTimeout(settle, ["slider", "k", "share", "n"].includes(origin) ? SETTLE_MS : 0);
  };

  // While the selection moves, charts are drawn by plotly alone. Once it rests, Dash is given the same figures.
  const sketch = (name, figure) => {
    const chart = element(name).querySelector(".js-plotly-plot");
    const { top, bottom } = element(name).getBoundingClientRect();
    const isInSight = top < innerHeight && bottom > 0;
    if (isInSight && chart?.data?.length) Plotly.react(chart, figure.data, { ...figure.layout, autosize: true });
  };
  const commit = (name, figure) => write(name, { figure });

  const draw = (paint) => {
    const { result, view, figures, backdrops } = page;
    const k = size();
    const redraw = (name, ingredients, make) => {
      const key = [k, String(view.pin), ...ingredients];
      const last = page.drawn[name];
      const isSame = key.every((part, index) => part === last?.key[index]);
      if (isSame && (paint === sketch || last.paint === commit)) return;
      page.drawn[name] = { key, paint };
      paint(name, charts.following(make(), k, view.pin));
    };
    redraw("tradeoff", [result], () => result.tradeoff);
    redraw("loadings", [result], () => charts.bars(result, result.choices[k - result.first]));
    if (openTab() === "variables" && figures.map) redraw("map", [figures.map], () => figures.map);
    if (page.shown.goal === "variance" && figures.curves && backdrops) {
      ["front", "sphere"].forEach((name, index) =>
        redraw(name, [backdrops, figures.curves], () => charts.withCurve(backdrops[index], figures.curves[index])),
      );
    }
  };

  const receive = (holder, figures) => {
    Object.assign(holder, figures);
    draw(commit);
  };

  // Once the selection rests: bring the open tab and the address up to date.
  const settle = () => {
    if (!isOpen()) return;
    draw(commit);
    put("questions-request", { data: everyQuestion() });
    for (const [name, needs] of Object.entries(viewsInSight(page.shown))) {
      put(`${name}-request`, { data: request(needs) });
    }
    const settings = { ...page.shown, ...page.view, k: page.view.k && size() };
    mpfa.setQuery(controls.query(settings, page.defaults, page.version));
  };

  const keepSize = (k) => {
    if (!Number.isInteger(k) || k < 1 || !page.result) return;
    show({ k }, "k");
    const reachable = Math.min(k, page.result.available, page.largest);
    if (reachable > lastSize()) revise({ largest: reachable });
  };

  const further = () => Math.min(3 * lastSize(), page.result.available, page.largest);

  const keepShare = (percent) => {
    if (!page.result || Number.isNaN(percent)) return;
    const { choices, first } = page.result;
    const found = choices.findIndex(({ share }) => share >= percent / 100 - 1e-12);
    show({ k: found < 0 ? lastSize() : first + found }, "share");
    if (found >= 0) return;
    const most = Math.floor(1000 * choices.at(-1).share + 1e-6) / 10;
    say("out-of-reach", `${percent}% is out of reach: ${lastSize()} variables keep ${most}%.`);
    put("further", { children: `Search up to ${further()}`, display: further() > lastSize() ? null : "none" });
  };

  const afterTyping = (act) => {
    clearTimeout(page.typing);
    page.typing = setTimeout(() => isOpen() && page.result && act(), TYPING_MS);
  };

  // An R² is as often written 0.9 as 90%. An empty box asks for the goal's own.
  const reach = (typed) => {
    const r2 = Number.isNaN(typed) ? null : rounded(typed < 1 ? typed : typed / 100);
    if (typed < LOWEST_R2 || typed > 100) return;
    revise({ r2 }, { k: null, trust: page.view.trust });
  };

  // One number is the size of every component, and several say how many there are too.
  const askComponents = (origin) => {
    const typed = element("sizes").value.split(/[\s,;]+/).filter(Boolean).map(Number);
    const count = origin === "sizes" && typed.length > 1 ? typed.length : element("count").valueAsNumber;
    const most = Number(element("count").max);
    const isWithin = (number, highest) => Number.isInteger(number) && number >= 1 && number <= highest;
    const fault = !isWithin(count, most)
      ? `Ask for 1 to ${most} components.`
      : typed.length && typed.every((each) => isWithin(each, page.largest))
        ? ""
        : `Give whole numbers from 1 to ${page.largest}, such as 5, or 7, 4, 4.`;
    if (fault) return say("sizes-fault", fault);
    show({ sizes: Array.from({ length: count }, (_, index) => typed[index] ?? typed.at(-1)) });
    showSizes();
  };

  const search = (picker, text) => {
    const settings = page.groups.source.includes(picker) ? page.read : (page.shown ?? page.wanted);
    if (settings) write("search", { data: { ...settings, picker, text } });
  };

  // What the components report, by name, and what the buttons ask for.

  const handlers = {
    result: onResult,
    answers: (others) => {
      page.others = others;
      showAnswers();
    },
    matches: ({ picker, names }) => offer(picker, held.get(`${picker}.value`) ?? [], (page.matches[picker] = names)),
    include: (include) => revise({ include, exclude: page.wanted.exclude.filter((name) => !include.includes(name)) }),
    exclude: (exclude) => revise({ exclude, include: page.wanted.include.filter((name) => !exclude.includes(name)) }),
    largest: (largest) => Number.isInteger(largest) && revise({ largest }),
    slider: (k) => show({ k }, "slider"),
    k: keepSize,
    share: keepShare,
    r2: (percent) => afterTyping(() => reach(percent)),
    count: () => afterTyping(() => askComponents("count")),
    sizes: () => afterTyping(() => askComponents("sizes")),
    disjoint: (disjoint) => show({ disjoint }),
    axes: (pair) => show({ axes: pair.split(",").map(Number) }),
    "new-file": ({ key }) => show({ new: key }),
    tab: (tab) => show({ tab }),
    label: (label) => show({ label }),
    controls: (controls) => Object.entries(controls).forEach(([name, props]) => put(name, props)),
    n: (n) => show({ n }, "n"),
    scheme: (scheme) => show({ scheme }),
    alpha: (alpha) => show({ alpha: alpha === "" ? null : alpha }),
    "map-figure": (map) => receive(page.figures, { map }),
    curves: (curves) => {
      if (page.view.tab === "curve" && !page.hasScrolled) element("curve").scrollIntoView();
      page.hasScrolled = true;
      receive(page.figures, { curves });
    },
    backdrops: (backdrops) => receive(page, { backdrops }),
    // Checks that were cancelled are not started again by the next selection.
    "trust-cancel": () => {
      page.view.trust = false;
      hold("trust-request", "data", request(TAB_VIEWS.trust.trust));
      settle();
    },
    "trust-retry": () => show({ trust: true }),
  };

  const actions = {
    goal: (goal) => (goal !== page.wanted.goal || goal !== page.shown?.goal) && revise({ goal }, { k: null }),
    "delete-new": () => {
      write("delete-request", { data: page.view.new });
      show({ new: null });
    },
    select: (k) => show({ k: Number(k) }),
    step: (by) => show({ k: clamp(size() + Number(by)) }),
    further: () => revise({ largest: further() }),
    suggested: () => show({ k: null }),
    pin: (text) => {
      const [k, { pin }] = [Number(text) || size(), page.view];
      show({ pin: pin.includes(k) ? without(pin, k) : [...pin, k].slice(0, MOST_PINS) });
    },
    trust: () => show({ trust: true }),
    accept: () => {
      const { include, exclude, accepted, proof: rounds } = page.shown;
      const lists = rounds.length ? [include, exclude, rounds] : [include, exclude];
      const stage = JSON.stringify(lists.flat().length ? [size(), ...lists] : size());
      revise({ accepted: [...accepted, stage], include: [], exclude }, { k: null, pin: [] });
    },
    reopen: (number) => {
      const { accepted } = page.shown;
      const [k, include = [], exclude = []] = [JSON.parse(accepted[number - 1])].flat();
      revise({ accepted: accepted.slice(0, number - 1), include, exclude }, { k, pin: [] });
    },
    download: (download) => {
      const data = { ...request(page.groups.view), download, asked: Date.now() };
      write("download-request", { data });
    },
    copy: (what) =>
      controls.copy(what === "link" ? location.href : element("code").textContent, element(`copy-${what}`)),
  };

  document.addEventListener("click", (event) => {
    const { spcaAction: name, spcaArgument } = event.target.closest("[data-spca-action]")?.dataset ?? {};
    if (!name) return;
    // Another question can be asked even when this one has no result.
    const ofResult = page.result || name === "goal" ? (actions[name] ?? proof.actions[name]) : undefined;
    (source.actions[name] ?? ofResult)?.(spcaArgument);
  });

  document.addEventListener("focusin", ({ target }) => {
    if (target.closest(".spca-picker")) search(target.id.replace("spca-", ""), target.value);
  });

  // A size or an R² that is out of range gives way to the one shown.
  document.addEventListener("focusout", ({ target }) => {
    if (target.id === "spca-k" && page.result) target.value = size();
    if (target.id === "spca-r2" && page.result) setTimeout(() => isOpen() && showR2(), 2 * TYPING_MS);
  });

  mpfa.spca = {
    start({ values, uploadName, ...constants }) {
      const uploads = new Map(values.file ? [[values.file, { name: uploadName }]] : []);
      const { groups } = constants;
      const wanted = { ...pick(values, [...groups.source, ...groups.question, ...groups.recipe]), proof: [] };
      const view = pick(values, groups.view);
      page = { ...constants, uploads, wanted, view, pending: {}, drawn: {}, matches: {}, previewing: false };
      source = mpfa.spcaSource(page, want);
      proof = mpfa.spcaProof(page, want, size, values.proof);
      held.clear();
      element("outcome-area").dataset.goal = values.goal;
      for (const goal of Object.keys(GOAL_VIEWS)) answers.card(goal, undefined, goal === values.goal);
      controls.addInputs((name, value) => handlers[name](value));
      source.read(pick(values, groups.source));
    },

    changed(name, prop, value, handler) {
      if (!page || value === undefined || value === null) return;
      if (prop === "searchValue") return document.activeElement?.id === `spca-${name}` && search(name, value);
      if (prop === "clickData") {
        const k = charts.clickedSize(value, element(name).querySelector(".js-plotly-plot"));
        write(name, { clickData: null }); // Or a second click on the same point would go unreported.
        return k && show({ k });
      }
      if (prop !== "data" && !hold(name, prop, value)) return;
      (handlers[handler] ?? source.handlers[handler] ?? proof.handlers[handler])(value);
    },
  };
}
