// The shell's behaviour: the address bar, the current link, and requests that get no answer.

window.mpfa = window.mpfa || {};

// Replace the settings in the address without telling Dash's router, which would build the page again.
// Long ones go in the fragment, by the rule of mpfa/web/views/links.py.
{
  const LONGEST_QUERY = 2000;
  const holdsSettings = (address) => new URL(address).hash.startsWith("#v=");
  let retry;
  mpfa.setQuery = (query, path = location.pathname) => {
    clearTimeout(retry);
    const settings = String(new URLSearchParams(query.slice(1)));
    const place = holdsSettings(location.href) ? "" : location.hash;
    const ending = settings.length < LONGEST_QUERY ? (settings && `?${settings}`) + place : `#${settings}`;
    if (ending === location.search + location.hash || path !== location.pathname) return;
    try {
      history.replaceState(history.state, "", path + ending);
    } catch {
      retry = setTimeout(mpfa.setQuery, 1000, query, path); // Safari limits how often the address may change.
    }
  };
  // A browser does not load a link that differs from the open page in its fragment alone.
  addEventListener("hashchange", ({ oldURL, newURL }) => [oldURL, newURL].some(holdsSettings) && location.reload());
}

{
  const markCurrentLink = () => {
    const home = document.querySelector(".brand")?.pathname;
    if (!home) return false;
    const section = (path) => path.slice(home.length).split("/")[0];
    for (const link of document.querySelectorAll(".nav-link")) {
      if (section(link.pathname) === section(location.pathname)) link.setAttribute("aria-current", "page");
      else link.removeAttribute("aria-current");
    }
    return true;
  };
  new MutationObserver((_, observer) => markCurrentLink() && observer.disconnect()).observe(document.body, {
    childList: true,
    subtree: true,
  });
  addEventListener("popstate", markCurrentLink);
  addEventListener("_dashprivate_pushstate", markCurrentLink);

  // The navigation leads back to each page as it was left, upload and all. The logo starts afresh.
  const lastAddress = new Map();
  document.addEventListener(
    "click",
    (event) => {
      const link = event.target.closest("a[href]");
      if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
      const here = document.querySelector(".nav-link[aria-current]");
      lastAddress.set(here, location.pathname + location.search + location.hash);
      if (link.matches(".skip-link")) {
        document.getElementById("content").focus();
      } else if (link.matches(".brand")) {
        location.assign(link.href);
      } else if (!lastAddress.has(link)) {
        return;
      } else if (link !== here) {
        history.pushState({}, "", lastAddress.get(link));
        dispatchEvent(new PopStateEvent("popstate"));
        scrollTo(0, 0);
      }
      event.preventDefault();
      event.stopPropagation();
    },
    true,
  );
}

// Dash gives up in silence when a callback gets no answer. Hold the request instead, say so, and send it again
// when the visitor asks or when another request gets through.
{
  const send = window.fetch.bind(window);
  const banner = document.getElementById("offline");
  const held = [];
  const release = () => {
    banner.hidden = true;
    for (const resume of held.splice(0)) resume();
  };
  banner.querySelector("button").addEventListener("click", release);

  window.fetch = async (url, options) => {
    if (!String(url).includes("_dash-update-component")) return send(url, options);
    let quietRetries = String(url).includes("cacheKey=") ? 2 : 0; // Asking after a job is harmless to repeat.
    for (;;) {
      const response = await send(url, options).catch(() => null);
      if (response && response.status < 500) {
        release();
        return response;
      }
      await new Promise((resume) => {
        if (quietRetries-- > 0) return setTimeout(resume, 700);
        held.push(resume);
        banner.hidden = false;
      });
    }
  };
}
