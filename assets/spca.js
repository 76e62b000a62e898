// The state of the Sparse PCA page. Its settings are those of mpfa/web/views/spca/link.py, in three groups:
//   source  the table being read, which may yet be refused;
//   shown   the last source and recipe that gave a result, which the tabs, the downloads and the address follow;
//   view    the selection and the tabs' own settings.

window.mpfa = window.mpfa || {};

{
  const READING = ["kind", "header", "transpose", "sheet", "missing", "encoding", "delimiter", "decimal"];
  const SOURCE = ["example", "file", ...READING, "use", "skip", "center", "scale"];
  const RECIPE = ["largest", "include", "exclude", "accepted"];
  const VIEW = ["k", "pin", "tab", "label", "trust", "n", "scheme", "alpha"];
  const SAME_VARIABLES = ["center", "scale", "missing"];
  const MOST_PINS = 4;
  const SETTLE_MS = 150;
  const LONGEST_QUERY = 8000; // Servers and proxies refuse a longer address.
  // For each tab, the views that the server fills, and the settings that each depends on.
  const VIEWS = {
    variables: { map: [], table: ["k"] },
    compare: { compare: ["k", "pin"] },
    samples: { samples: ["k", "label"] },
    trust: { trust: ["k", "trust"] },
    components: { components: ["k"] },
    export: { export: ["k"] },
  };

  const { spcaCharts: charts, spcaControls: controls } = mpfa;
  const pick = (values, names) => Object.fromEntries(names.map((name) => [name, values[name]]));
  const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
  const element = (name) => document.getElementById(`spca-${name}`);
  const isOpen = () => element("source") !== null;
  const say = (name, words) => (element(name).textContent = words); // Many times quicker than through Dash.
  const write = (name, props) => dash_clientside.set_props(`spca-${name}`, props);
  let page;

  // Write only what differs from what a component holds. That also tells a user's change from the echo of ours.
  const put = (name, props) => {
    const changes = Object.entries(props).filter(([prop, value]) => !same(page.held[`${name}.${prop}`], value));
    for (const [prop, value] of changes) page.held[`${name}.${prop}`] = value;
    if (changes.length) write(name, Object.fromEntries(changes));
  };

  // The table

  const read = (source) => {
    const { file, example } = (page.source = source);
    if (file) page.uploads.get(file).source = source;
    const uploads = [...page.uploads].map(([value, { name }]) => ({ value, label: name }));
    const groups = [{ group: "Your files", items: uploads }, { group: "Examples", items: page.examples }];
    put("source", { data: uploads.length ? groups : page.examples, value: file ?? example });
    put("delete", { display: file ? null : "none" });
    write("read-request", { data: source });
  };
  const open = (source) => {
    for (const notice of ["deleted", "link-notes"]) write(notice, { children: null });
    read(source);
  };
  const fresh = (changes) => ({ ...pick(page.defaults, SOURCE), ...changes });
  const correct = (changes) => read({ ...page.source, ...changes });
  const without = (list, item) => list.filter((each) => each !== item);

  const showPreview = (visible) => {
    page.previewing = visible;
    put("preview", { hidden: !visible });
    put("preview-toggle", { "aria-expanded": String(visible) });
    if (visible && page.read) put("rows-request", { data: page.read });
  };

  const onReading = ({ request, ok, hopeless, corrections }) => {
    page.read = request;
    for (const [name, props] of Object.entries(corrections)) put(name, props);
    showPreview(ok ? page.previewing : !hopeless);
    const last = page.wanted;
    const differs = (name) => !same(request[name], last[name]);
    if (!ok && page.shown) return;
    if (ok && !SOURCE.some((name) => differs(name) && !SAME_VARIABLES.includes(name))) {
      return want({ ...last, ...request }, { ...page.pending, ...(SOURCE.some(differs) && { trust: false }) });
    }
    const view = pick(page.defaults, ["k", "pin", "label", "trust", "alpha"]);
    want({ ...(ok ? request : fresh()), ...pick(page.defaults, RECIPE) }, view);
  };

  // The choices

  // Ask for a result. `view` is applied only if it arrives.
  const want = (settings, view) => {
    Object.assign(page, { wanted: settings, pending: view });
    for (const name of ["include", "exclude"]) offer(name, settings[name], page.matches[name] ?? []);
    put("largest", { value: settings.largest });
    write("request", { data: settings });
    for (const name of viewsOutOfSight()) {
      if (document.querySelector(`#spca-${name}-status.working`)) put(`${name}-request`, { data: null });
    }
  };
  const openTab = () => (page.view.tab in VIEWS ? page.view.tab : "variables");
  const viewsOutOfSight = () =>
    Object.entries(VIEWS).flatMap(([tab, views]) => (tab === openTab() ? [] : Object.keys(views)));
  const revise = (changes, view) => {
    const isCurrent = !page.shown || same(pick(page.wanted, SOURCE), pick(page.shown, SOURCE));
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
    Object.assign(page, { result, shown: result.request, figures: {}, pending: {} });
    view.pin = [...new Set(view.pin.map(clamp))];
    for (const name of ["curve", ...Object.values(VIEWS).flatMap(Object.keys)]) delete page.held[`${name}-request.data`];
    for (const name of viewsOutOfSight()) {
      if (!element(`${name}-body`).hidden) write(`${name}-body`, { hidden: true });
    }
    say("subject", result.subject);
    say("reason", result.suggestion.reason);
    put("suggested", { children: `Suggested: ${result.suggestion.size}` });
    show(pending, document.activeElement === element("k") && !("k" in pending) ? "k" : undefined);
    put("alpha", { value: view.alpha ?? "" });
    if (element("share").value) keepShare(Number(element("share").value));
  };

  // Apply changes of the view everywhere. `origin` is the control being typed in, which must be left alone.
  const show = (changes, origin) => {
    const { result, view } = page;
    Object.assign(view, changes);
    if (!result) return;
    const k = size();
    const choice = result.choices[k - result.first];
    const isPinned = view.pin.includes(k);
    say("sentence", choice.sentence);
    say("guarantee", choice.guarantee);
    element("proof").dataset.proven = choice.proven;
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
    if (figures.curves && backdrops) {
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
    for (const [name, needs] of Object.entries({ curve: ["n", "scheme", "alpha"], ...VIEWS[openTab()] }))
      put(`${name}-request`, { data: request(needs) });
    const query = (settings) => controls.query(settings, page.defaults, page.version);
    const whole = query({ ...page.shown, ...page.view, k: page.view.k && size() });
    const fits = whole.length <= LONGEST_QUERY;
    put("too-long", { hidden: fits });
    mpfa.setQuery(fits ? whole : query(pick(page.shown, ["example", "file"])));
  };

  const keepSize = (k) => {
    if (!Number.isInteger(k) || k < 1 || !page.result) return;
    show({ k }, "k");
    const reachable = Math.min(k, page.result.available, page.largest);
    if (reachable > lastSize()) revise({ largest: reachable });
  };

  const further = () => Math.min(3 * lastSize(), page.result.available, page.largest);

  const keepShare = (percent) => {
    if (!page.result) return;
    const { choices, first } = page.result;
    const found = choices.findIndex(({ share }) => share >= percent / 100 - 1e-12);
    show({ k: found < 0 ? lastSize() : first + found }, "share");
    if (found >= 0) return;
    const most = Math.floor(1000 * choices.at(-1).share + 1e-6) / 10;
    say("out-of-reach", `${percent}% is out of reach: ${lastSize()} variables keep ${most}%.`);
    put("further", { children: `Search up to ${further()}`, display: further() > lastSize() ? null : "none" });
  };

  const search = (picker, text) => {
    const settings = ["use", "skip"].includes(picker) ? page.read : (page.shown ?? page.wanted);
    if (settings) write("search", { data: { ...settings, picker, text } });
  };

  // What the components report, by name, and what the buttons ask for.

  const handlers = {
    source: (value) => open(page.uploads.get(value)?.source ?? fresh({ example: value })),
    file: ({ key, name }) => {
      page.uploads.set(key, { name });
      page.previewing = true;
      open(fresh({ file: key }));
    },
    deletion: (key) => {
      write("deleted", { children: `${page.uploads.get(key).name} and its results were deleted from the server.` });
      page.uploads.delete(key);
      showPreview(false);
      read(page.shown && page.shown.file !== key ? pick(page.shown, SOURCE) : fresh());
    },
    reading: onReading,
    result: onResult,
    matches: ({ picker, names }) => offer(picker, page.held[`${picker}.value`] ?? [], (page.matches[picker] = names)),
    center: (center) => correct({ center }),
    scale: (scale) => correct({ scale }),
    use: (use) => correct({ use }),
    skip: (skip) => correct({ skip }),
    include: (include) => revise({ include, exclude: page.wanted.exclude.filter((name) => !include.includes(name)) }),
    exclude: (exclude) => revise({ exclude, include: page.wanted.include.filter((name) => !exclude.includes(name)) }),
    largest: (largest) => Number.isInteger(largest) && revise({ largest }),
    slider: (k) => show({ k }, "slider"),
    k: keepSize,
    share: keepShare,
    tab: (tab) => show({ tab }),
    label: (label) => show({ label }),
    labelling: (props) => put("label", props),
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
      page.held["trust-request.data"] = request(VIEWS.trust.trust);
      settle();
    },
    "trust-retry": () => show({ trust: true }),
  };
  for (const name of READING) {
    const renames = !["missing", "decimal"].includes(name);
    handlers[name] = (text) => correct({ [name]: JSON.parse(text), ...(renames && { use: [], skip: [] }) });
  }

  // Undo the user's earlier word on this column, if there was one, or else record this one.
  const moveColumn = (name, from, to) => {
    const { source } = page;
    correct(source[from].includes(name) ? { [from]: without(source[from], name) } : { [to]: [...source[to], name] });
  };

  const sourceActions = {
    preview: () => showPreview(!page.previewing),
    delete: () => write("delete-request", { data: page.source.file }),
    skip: (name) => moveColumn(name, "use", "skip"),
    use: (name) => moveColumn(name, "skip", "use"),
  };
  const resultActions = {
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
      const { include, exclude, accepted } = page.shown;
      const stage = JSON.stringify(include.length + exclude.length ? [size(), include, exclude] : size());
      revise({ accepted: [...accepted, stage], include: [], exclude }, { k: null, pin: [] });
    },
    reopen: (number) => {
      const { accepted } = page.shown;
      const [k, include = [], exclude = []] = [JSON.parse(accepted[number - 1])].flat();
      revise({ accepted: accepted.slice(0, number - 1), include, exclude }, { k, pin: [] });
    },
    download: (download) => {
      const data = { ...request(["k", "pin", "label", "trust"]), download, asked: Date.now() };
      write("download-request", { data });
    },
    copy: (what) =>
      controls.copy(what === "link" ? location.href : element("code").textContent, element(`copy-${what}`)),
  };

  document.addEventListener("click", (event) => {
    const { spcaAction: name, spcaArgument } = event.target.closest("[data-spca-action]")?.dataset ?? {};
    if (name) (sourceActions[name] ?? (page.result && resultActions[name]))?.(spcaArgument);
  });

  document.addEventListener("focusin", ({ target }) => {
    if (target.closest(".spca-picker")) search(target.id.replace("spca-", ""), target.value);
  });

  // A size that is out of range gives way to the one shown.
  document.addEventListener("focusout", ({ target }) => {
    if (target.id === "spca-k" && page.result) target.value = size();
  });

  mpfa.spca = {
    start({ values, uploadName, ...constants }) {
      const uploads = new Map(values.file ? [[values.file, { name: uploadName }]] : []);
      const wanted = pick(values, [...SOURCE, ...RECIPE]);
      const view = pick(values, VIEW);
      page = { ...constants, uploads, wanted, view, pending: {}, held: {}, drawn: {}, matches: {}, previewing: false };
      controls.addInputs((name, value) => handlers[name](value));
      read(pick(values, SOURCE));
    },

    changed(name, prop, value) {
      if (!page || value === undefined || value === null) return;
      if (prop === "searchValue") return document.activeElement?.id === `spca-${name}` && search(name, value);
      if (prop === "clickData") {
        const k = charts.clickedSize(value, element(name).querySelector(".js-plotly-plot"));
        write(name, { clickData: null }); // Or a second click on the same point would go unreported.
        return k && show({ k });
      }
      if (prop !== "data") {
        if (same(page.held[`${name}.${prop}`], value)) return;
        page.held[`${name}.${prop}`] = value;
      }
      handlers[name](value);
    },
  };
}
