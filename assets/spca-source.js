// The Sparse PCA page's table: which one is read, and how. `page` is the state that assets/spca.js describes, and
// `want` asks for a result.

window.mpfa = window.mpfa || {};

mpfa.spcaSource = (page, want) => {
  const SAME_VARIABLES = ["center", "scale", "transform", "fill", "missing", "missing_codes", "below_limit"];
  const OF_THE_TABLE = ["k", "pin", "label", "trust", "alpha", "sizes", "axes"];
  const PIVOT_COLUMNS = 3;
  const { pick, same, without, put, write } = mpfa.spcaControls;
  const { source: SOURCE, question: QUESTION, recipe: RECIPE } = page.groups;

  // `undo` holds the label of a remedy that is being applied, and the source before it.
  const read = (source, undo) => {
    const { file, example } = (page.source = source);
    if (file) page.uploads.get(file).source = source;
    const uploads = [...page.uploads].map(([value, { name }]) => ({ value, label: name }));
    const groups = [{ group: "Your files", items: uploads }, { group: "Examples", items: page.examples }];
    put("source", { data: uploads.length ? groups : page.examples, value: file ?? example });
    put("delete", { display: file ? null : "none" });
    page.beforeRemedy = undo?.source;
    put("undo", { display: undo ? null : "none", children: undo ? `Undo: ${undo.label}` : "" });
    write("read-request", { data: source });
  };
  const open = (source) => {
    for (const notice of ["deleted", "link-notes"]) write(notice, { children: null });
    read(source);
  };
  const fresh = (changes) => ({ ...pick(page.defaults, SOURCE), ...changes });
  const correct = (changes) => read({ ...page.source, ...changes });
  const apply = (source, remedy) => {
    const { label, changes } = JSON.parse(remedy);
    read({ ...source, ...changes }, { label, source });
  };

  const showPreview = (visible) => {
    page.previewing = visible;
    put("preview", { hidden: !visible });
    put("preview-toggle", { "aria-expanded": String(visible) });
    if (visible && page.read) put("rows-request", { data: page.read });
  };

  const onReading = ({ request, ok, hopeless, corrections }) => {
    page.read = request;
    for (const [name, props] of Object.entries(corrections)) put(name, props);
    // A preview that a refusal opened closes again once the table is read.
    const wasAskedFor = page.previewing && !page.openedByRefusal;
    page.openedByRefusal = !ok && !wasAskedFor;
    showPreview(ok ? wasAskedFor : !hopeless);
    const last = page.wanted;
    const differs = (name) => !same(request[name], last[name]);
    if (!ok && page.shown) return;
    if (ok && !SOURCE.some((name) => differs(name) && !SAME_VARIABLES.includes(name))) {
      return want({ ...last, ...request }, { ...page.pending, ...(SOURCE.some(differs) && { trust: false }) });
    }
    const isOtherTable = !ok || differs("file") || differs("example");
    const view = pick(page.defaults, [...OF_THE_TABLE, ...(isOtherTable ? ["new", "disjoint"] : [])]);
    want({ ...(ok ? request : fresh()), ...pick(last, QUESTION), ...pick(page.defaults, RECIPE) }, view);
  };

  // Undo the user's earlier word on this column, if there was one, or else record this one.
  const moveColumn = (name, from, to) => {
    const { source } = page;
    correct(source[from].includes(name) ? { [from]: without(source[from], name) } : { [to]: [...source[to], name] });
  };

  const handlers = {
    source: (value) => open(page.uploads.get(value)?.source ?? fresh({ example: value })),
    file: ({ key, name }) => {
      page.uploads.set(key, { name });
      open(fresh({ file: key }));
    },
    deletion: (key) => {
      if (!page.uploads.has(key)) return; // New rows to score, which are no table of their own.
      write("deleted", { children: `${page.uploads.get(key).name} and its results were deleted from the server.` });
      page.uploads.delete(key);
      showPreview(false);
      read(page.shown && page.shown.file !== key ? pick(page.shown, SOURCE) : fresh());
    },
    reading: onReading,
    corrected: (changes) => correct(JSON.parse(changes)),
    pivot: (pivot) => (pivot.length === 0 || pivot.length >= PIVOT_COLUMNS) && correct({ pivot, use: [], skip: [] }),
  };
  for (const name of ["center", "use", "skip", "sample_columns", "missing_codes", "ratings"]) {
    handlers[name] = (value) => correct({ [name]: value });
  }

  const actions = {
    preview: () => {
      page.openedByRefusal = false;
      showPreview(!page.previewing);
    },
    delete: () => write("delete-request", { data: [page.source.file, page.view.new] }),
    skip: (name) => moveColumn(name, "use", "skip"),
    use: (name) => moveColumn(name, "skip", "use"),
    // A refusal is about the table being read, and a warning about the one whose result is shown.
    mend: (remedy) => apply(page.read, remedy),
    remedy: (remedy) => apply(pick(page.shown, SOURCE), remedy),
    undo: () => read(page.beforeRemedy),
  };

  return { read, handlers, actions };
};
