// What the pages can't do as plain HTML. Text goes into the page only as text.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

async function ask(url, fields) {
  const response = await fetch(url, fields && { method: "POST", body: new URLSearchParams(fields) });
  return response.json();
}

function showFailure(sentence = document.body.dataset.gone) {
  document.getElementById("failure")?.remove();
  const message = Object.assign(document.createElement("p"), { id: "failure", className: "message error" });
  message.role = "alert";
  message.textContent = sentence;
  document.querySelector("main").prepend(message);
  message.scrollIntoView({ block: "center" });
}

// Once typing pauses, look the value up, and show the answer unless the value has changed since.
function whileTyping(input, lookUp, show) {
  let timer;
  const changed = (event) => {
    clearTimeout(timer);
    if (event.isComposing) return;
    timer = setTimeout(async () => {
      const value = input.value;
      const answer = await lookUp(value).catch(() => showFailure());
      if (answer && value === input.value) show(answer);
    }, 200);
  };
  input.addEventListener("input", changed);
  input.addEventListener("compositionend", changed);
}

function checkSetting(input) {
  whileTyping(input, (value) => ask(input.dataset.check, { name: input.name, value }), ({ ok, message, doubt }) => {
    const verdict = document.getElementById(`${input.name}-verdict`);
    input.ariaInvalid = doubt ? null : String(!ok);
    verdict.textContent = message;
    verdict.classList.toggle("doubt", Boolean(doubt));
  });
}

function suggestInstitutions(group) {
  const [name, ror] = all("input", group);
  const list = group.querySelector(".suggestions");
  const button = (found) => {
    const choice = Object.assign(document.createElement("button"), { type: "button", textContent: found.name });
    choice.append(Object.assign(document.createElement("small"), { textContent: `${found.detail} (${found.ror})` }));
    choice.addEventListener("click", () => {
      [name.value, ror.value] = [found.name, found.ror];
      list.replaceChildren();
      ror.focus();
    });
    return choice;
  };
  // Another name must never keep the last one's ID.
  name.addEventListener("input", () => (ror.value = ""));
  whileTyping(name, (q) => ask(`${group.dataset.institution}?${new URLSearchParams({ q })}`), (found) =>
    list.replaceChildren(...(found.length || !name.value ? found.map(button) : [group.dataset.none])),
  );
  group.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || event.isComposing) return;
    const stops = [name, ...all("button", list)];
    stops[stops.indexOf(event.target) + step]?.focus();
    event.preventDefault();
  });
}

// Yield a dropped file, or every file under a dropped folder, named by its path from that folder.
async function* filesIn(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    yield new File([file], entry.fullPath.slice(1), { lastModified: file.lastModified });
    return;
  }
  const reader = entry.createReader();
  for (let some; (some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length; ) {
    for (const each of some) if (!each.name.startsWith(".")) yield* filesIn(each);
  }
}

async function dropped({ items, files }) {
  const entries = [...items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
  if (!entries.some((entry) => entry.isDirectory)) return files;
  const found = new DataTransfer();
  for (const entry of entries) for await (const file of filesIn(entry)) found.items.add(file);
  return found.files;
}

function upload(input) {
  const send = () => {
    const size = [...input.files].reduce((total, file) => total + file.size + 1024, 0);
    if (size > Number(input.dataset.upload)) showFailure(input.dataset.tooLarge);
    else if (input.files.length) {
      // An upload does not carry its file's date, which tells an old export from a new one.
      all("[name=modified]", input.form).forEach((field) => field.remove());
      for (const { lastModified: value } of input.files) {
        input.form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "modified", value }));
      }
      input.form.submit();
    }
  };
  const zone = input.closest(".drop");
  input.addEventListener("change", send);
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", async (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    if (!event.dataTransfer.types.includes("Files")) return;
    const files = await dropped(event.dataTransfer).catch(() => []);
    if (!files.length || (files.length > 1 && !input.multiple)) return showFailure(input.dataset.unusable);
    input.files = files;
    send();
  });
}

function tick(table) {
  const boxes = all("tbody input", table);
  let saved = Promise.resolve();
  table.addEventListener("change", ({ target }) => {
    const { checked } = target;
    const changed = boxes.includes(target) ? [target] : boxes;
    for (const box of changed) box.checked = checked;
    const fields = [["chosen", checked], ...changed.map((box) => ["key", box.value])];
    saved = saved
      .then(() => ask(table.dataset.tick, fields))
      .then(({ count, label, outside }) => {
        document.getElementById("chosen").textContent = label;
        document.getElementById("chosen-outside").textContent = outside;
        for (const button of all("[data-needs-choice]")) button.disabled = !count;
      })
      .catch(() => showFailure());
  });
}

async function watch(card) {
  const position = await ask(card.dataset.job).catch(() => showFailure());
  if (!position) return;
  if (!position.running) return location.replace("/job");
  const bar = card.querySelector("progress");
  if (position.total) Object.assign(bar, { max: position.total, value: position.done });
  else bar.removeAttribute("value");
  card.querySelector("[role=status]").textContent = position.label;
  setTimeout(watch, 400, card);
}

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

document.addEventListener("keydown", (event) => {
  const search = document.querySelector("[type=search]");
  if (event.key !== "/" || !search || event.target.matches("input:not([type=checkbox]), select")) return;
  event.preventDefault();
  search.select();
});

// The left and right arrows turn the pages of a list.
document.addEventListener("keydown", (event) => {
  const way = { ArrowLeft: "prev", ArrowRight: "next" }[event.key];
  const isBusy = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (!way || isBusy || event.target.matches("input:not([type=checkbox]), select, textarea")) return;
  document.querySelector(`#list .pager [rel=${way}]`)?.click();
});

// A correction that is opened comes into view, with its Save button.
for (const summary of all(".row summary")) {
  summary.addEventListener("click", () => setTimeout(() => summary.parentNode.scrollIntoView({ block: "nearest" })));
}

for (const box of all("[data-tick-all]")) {
  box.addEventListener("change", () => all("tbody input", box.form).forEach((each) => (each.checked = box.checked)));
}

for (const button of all("[data-copy]")) {
  button.addEventListener("click", async () => {
    const text = button.closest("div").querySelector("textarea");
    text.select();
    const { copy, selected } = button.dataset;
    button.nextElementSibling.textContent = await navigator.clipboard.writeText(text.value).then(() => copy, () => selected);
  });
}

all("[data-check]").forEach(checkSetting);
all("[data-institution]").forEach(suggestInstitutions);
all("[data-upload]").forEach(upload);
all("[data-tick]").forEach(tick);
all("[data-job]").forEach(watch);
document.querySelector(".item-form, .row form:has([data-focus])")?.scrollIntoView();
document.querySelector("[data-focus], [data-focus-first] :is(input, select)")?.focus();
addEventListener("load", () => {
  document.querySelector("[data-download]")?.click();
  for (const page of all("[data-quit]")) navigator.sendBeacon(page.dataset.quit);
});
