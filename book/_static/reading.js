// On a phone the contents lie over the text, so following a link closes them.
document.addEventListener("click", (event) => {
  event.target.closest("dialog a[href]")?.closest("dialog").close();
});

// A search result's excerpt is not typeset, so it leaves the formulas out.
document.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const asText = Search.htmlToText;
  Search.htmlToText = (...page) => asText(...page).replace(/\\\(.*?\\\)|\\\[.*?\\\]/gs, "…");
});
