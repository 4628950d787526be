const box = document.getElementById("search");
const fold = text => text.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "");
const topics = [...document.querySelectorAll(".topic")].map(line => ({
  line,
  words: fold([...line.querySelectorAll(".terms")].map(part => part.textContent).join(" ")).split(/[\s_]+/),
}));

function search() {
  const wanted = fold(box.value).split(/[\s_]+/).filter(Boolean);
  for (const { line, words } of topics)
    line.hidden = !wanted.every(start => words.some(word => word.startsWith(start)));
  const shown = list => document.querySelectorAll(`#${list} .topic:not([hidden])`).length;
  document.getElementById("found").textContent =
    wanted.length ? `Found: ${shown("reliable")} reliable, and ${shown("best")} in the best draw below.` : "";
}

box.hidden = false;
box.addEventListener("input", search);

// A notebook shows this page in a frame with no address, where a link to a fragment would load another page.
for (const link of document.querySelectorAll(".theme a")) {
  link.addEventListener("click", event => {
    const line = document.querySelector(link.getAttribute("href"));
    event.preventDefault();
    if (!line) return;
    box.value = "";
    search();
    line.open = true;
    line.scrollIntoView({ block: "center" });
  });
}
