// What holds for every form: a double click is one click, and what was typed outlasts a change of language.
"use strict";

{
  // The second click may land on the next page, and so on another button.
  document.addEventListener(
    "click",
    (event) => {
      if (event.detail > 1 && event.target.closest("button")?.form?.method === "post") event.preventDefault();
    },
    true,
  );

  // Typing in a box that belongs to one choice makes that choice.
  document.addEventListener("input", ({ target }) => {
    if (target.dataset.picks) target.form.querySelector(`[type=radio][value=${target.dataset.picks}]`).checked = true;
  });

  // A login is never stored, even for a moment.
  const KEPT = "input:not([type=hidden], [type=file], [type=password], [name=login_id]), select, textarea";
  const isTick = (field) => ["checkbox", "radio"].includes(field.type);

  const fields = () => {
    const found = new Map();
    for (const field of document.querySelectorAll(`main form :is(${KEPT})`)) {
      const { pathname, searchParams } = new URL(field.form.getAttribute("action") ?? "", location);
      let name = JSON.stringify([pathname, searchParams.get("key"), field.name, isTick(field) && field.value]);
      while (found.has(name)) name += "+";
      found.set(name, field);
    }
    return found;
  };
  const folds = [...document.querySelectorAll("main details")];

  document.querySelector("[data-language]")?.addEventListener("submit", () => {
    const values = [...fields()].map(([name, field]) => [name, isTick(field) ? field.checked : field.value]);
    sessionStorage.typed = JSON.stringify({ values, open: folds.map((fold) => fold.open), path: location.pathname });
  });

  const typed = JSON.parse(sessionStorage.typed ?? "null");
  sessionStorage.removeItem("typed");
  if (typed) {
    const here = fields();
    if (typed.path === location.pathname && typed.open.length === folds.length) {
      folds.forEach((fold, place) => (fold.open = typed.open[place]));
    }
    for (const [name, value] of typed.values) {
      const field = here.get(name);
      const property = field && (isTick(field) ? "checked" : "value");
      if (!field || field[property] === value) continue;
      field[property] = value;
      if (field.dataset.check) field.dispatchEvent(new Event("input"));
    }
  }
}
