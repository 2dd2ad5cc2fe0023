const view = document.querySelector("main");
const picture = view.querySelector("svg");
const accounts = [...document.querySelectorAll("details")];

// Lights up the card whose account is open, its arrows, and the cards at their other ends.
function light() {
  const id = accounts.find((account) => account.open)?.dataset.card;
  const lit = new Set([id]);
  for (const arrow of picture.querySelectorAll(".arrow")) {
    const ends = [arrow.dataset.from, arrow.dataset.to];
    if (arrow.classList.toggle("lit", ends.includes(id))) ends.forEach((end) => lit.add(end));
  }
  for (const card of picture.querySelectorAll(".card")) {
    card.classList.toggle("lit", lit.has(card.id));
    card.classList.toggle("chosen", card.id === id);
  }
  picture.classList.toggle("focused", id !== undefined);
}

function choose(card) {
  for (const account of accounts) account.open = account.dataset.card === card?.id && !account.open;
  accounts.find((account) => account.open)?.scrollIntoView({ block: "nearest" });
}

for (const account of accounts) {
  account.addEventListener("toggle", light);
  account.querySelector("summary").addEventListener("click", () => {
    const card = document.getElementById(account.dataset.card);
    if (!account.open) card.scrollIntoView({ block: "center", inline: "center" });
  });
}
view.addEventListener("click", (event) => choose(event.target.closest(".card")));
document.addEventListener("keydown", (event) => event.key === "Escape" && choose(null));

const natural = picture.viewBox.baseVal.width;
const fitting = () => Math.min(1, view.clientWidth / natural);
let scale = 1;

// Keeps the middle of the view's top edge on the same part of the picture.
function zoom(next) {
  const middle = (view.scrollLeft + view.clientWidth / 2) / view.scrollWidth;
  const top = view.scrollTop / scale;
  scale = next;
  picture.style.width = `${natural * scale}px`;
  view.scrollTo(middle * view.scrollWidth - view.clientWidth / 2, top * scale);
}

document.getElementById("smaller").addEventListener("click", () => zoom(scale / 1.25));
document.getElementById("larger").addEventListener("click", () => zoom(scale * 1.25));
document.getElementById("fit").addEventListener("click", () => zoom(fitting()));

// Any smaller than this, the text could not be read.
zoom(Math.max(0.75, fitting()));
document.getElementById("card0").scrollIntoView({ block: "nearest", inline: "center" });
