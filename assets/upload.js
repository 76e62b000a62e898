// The drop zone of mpfa/web/views/components.py. A file is streamed to the server once; only its key enters Dash.

{
  const sending = new WeakMap();
  const visibleZone = () => [...document.querySelectorAll(".drop-zone")].find((zone) => zone.offsetParent);
  const zoneFor = (target) => target?.closest?.(".drop-zone") ?? visibleZone() ?? document.querySelector(".drop-zone");

  const say = (zone, words, { refused = false, share = 0 } = {}) => {
    const message = zone.querySelector(".drop-message");
    message.textContent = words;
    message.classList.toggle("refused", refused);
    zone.style.setProperty("--sent", `${100 * share}%`);
  };

  const upload = (zone, file) => {
    sending.get(zone)?.abort();
    const limit = Number(zone.dataset.limit);
    if (file.size > limit) {
      const size = `${file.name} is ${Number((file.size / 1e6).toPrecision(4))} MB, over the limit of ${limit / 1e6} MB.`;
      return say(zone, `${size} Compress it, or keep fewer columns.`, { refused: true });
    }
    if (file.size === 0) return say(zone, `${file.name} is empty. Choose a file that holds a table.`, { refused: true });
    const request = new XMLHttpRequest();
    sending.set(zone, request);
    request.open("POST", zone.dataset.url);
    request.setRequestHeader("X-File-Name", encodeURIComponent(file.name));
    request.setRequestHeader("Content-Type", "application/octet-stream");
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) =>
      say(zone, `Sending ${file.name}: ${Math.round((100 * loaded) / total)}%`, { share: loaded / total });
    request.onload = request.onerror = () => {
      if (request.status === 201) {
        say(zone, "");
        if (zone.isConnected) dash_clientside.set_props(zone.dataset.store, { data: request.response });
      } else {
        const cause = request.status === 413 ? "The server's proxy refused a file this large." : "The upload failed. Try again.";
        say(zone, request.response?.error ?? cause, { refused: true });
      }
    };
    say(zone, `Sending ${file.name}…`);
    request.send(file);
  };

  // Kept in the document, since a browser may collect a loose input while its dialog is open.
  const chooser = Object.assign(document.createElement("input"), { id: "file-chooser", type: "file", hidden: true });
  document.body.append(chooser);
  let opener = null;
  chooser.addEventListener("cancel", () => (opener = null));
  chooser.addEventListener("change", () => {
    const zone = zoneFor(opener);
    opener = null;
    if (chooser.files.length && zone) upload(zone, chooser.files[0]);
    chooser.value = ""; // So that the same file can be chosen again.
  });
  document.addEventListener("click", ({ target }) => {
    if (!target.closest(".drop-button")) return;
    opener = target;
    chooser.click();
  });

  // The whole page takes a drop, since a near miss would make the browser leave the page to show the file.
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      const zone = zoneFor(event.target);
      if (!zone || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      for (const each of document.querySelectorAll(".drop-zone"))
        each.classList.toggle("dragging", each === zone && type === "dragover");
      if (type === "drop" && event.dataTransfer.files.length) upload(zone, event.dataTransfer.files[0]);
    });
  }

  // A spreadsheet puts a picture of the cells on the clipboard too, so text comes first.
  document.addEventListener("paste", (event) => {
    const zone = zoneFor(document.activeElement);
    if (!zone || event.target.closest?.("input, textarea, [contenteditable]")) return;
    const text = event.clipboardData.getData("text/plain");
    const file = text.trim().includes("\n") ? new File([text], "Pasted cells") : event.clipboardData.files[0];
    if (file) upload(zone, file);
    else say(zone, "The clipboard holds no table. Copy at least two rows of cells.", { refused: true });
  });
}
