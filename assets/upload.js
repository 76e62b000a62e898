// The drop zone of mpfa/web/views/components.py. A file is streamed to the server once; only its key enters Dash.

{
  let current;
  const visibleZone = () => [...document.querySelectorAll(".drop-zone")].find((zone) => zone.offsetParent);
  const anyZone = () => visibleZone() ?? document.querySelector(".drop-zone");

  const say = (zone, words, { refused = false, share = 0 } = {}) => {
    const message = zone.querySelector(".drop-message");
    message.textContent = words;
    message.classList.toggle("refused", refused);
    zone.style.setProperty("--sent", `${100 * share}%`);
  };

  const upload = (zone, file) => {
    current?.abort();
    const limit = Number(zone.dataset.limit);
    if (file.size > limit) {
      const size = `${file.name} is ${Number((file.size / 1e6).toPrecision(4))} MB, over the limit of ${limit / 1e6} MB.`;
      return say(zone, `${size} Compress it, or keep fewer columns.`, { refused: true });
    }
    if (file.size === 0) return say(zone, `${file.name} is empty. Choose a file that holds a table.`, { refused: true });
    const request = (current = new XMLHttpRequest());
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
  chooser.addEventListener("change", () => {
    if (chooser.files.length && anyZone()) upload(anyZone(), chooser.files[0]);
    chooser.value = ""; // So that the same file can be chosen again.
  });
  document.addEventListener("click", (event) => event.target.closest(".drop-button") && chooser.click());

  // The whole page takes a drop, since a near miss would make the browser leave the page to show the file.
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      const zone = anyZone();
      if (!zone || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.toggle("dragging", type === "dragover");
      if (type === "drop" && event.dataTransfer.files.length) upload(zone, event.dataTransfer.files[0]);
    });
  }

  // A spreadsheet puts a picture of the cells on the clipboard too, so text comes first.
  document.addEventListener("paste", (event) => {
    const zone = anyZone();
    if (!zone || event.target.closest?.("input, textarea, [contenteditable]")) return;
    const text = event.clipboardData.getData("text/plain");
    const file = text.trim().includes("\n") ? new File([text], "Pasted cells") : event.clipboardData.files[0];
    if (file) upload(zone, file);
    else say(zone, "The clipboard holds no table. Copy at least two rows of cells.", { refused: true });
  });
}
