// The host shows this page under any address, and the site may lie at any depth.
// The nearest folder above the address that has the icon is the top of the site.

/** @param {URL} folder */
function findTop(folder) {
  const icon = new Image();
  icon.onload = () => {
    const style = document.createElement("link");
    style.rel = "stylesheet";
    style.href = new URL("style.css", folder).href;
    document.head.append(style);
    for (const link of document.querySelectorAll("a")) {
      link.href = new URL(link.getAttribute("href") ?? "", folder).href;
    }
  };
  icon.onerror = () => {
    if (folder.pathname !== "/") {
      findTop(new URL("..", folder));
    }
  };
  icon.src = new URL("icon.svg", folder).href;
}

findTop(new URL(".", location.href));
