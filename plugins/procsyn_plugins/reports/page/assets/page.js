// The page is complete without this script, which only switches designs and views, and zooms.
"use strict";
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const menu = document.getElementById("design");
const contents = document.getElementById("contents");
const isWide = matchMedia("screen and (min-width: 1100px)");
document.documentElement.classList.add("live");

function showDesign(number) {
  for (const part of all("[data-design]")) part.hidden = part.dataset.design !== number;
  for (const radio of all("input[name=design]")) radio.checked = radio.value === number;
  if (menu) menu.value = number;
  markScrolling();
}

// Keep the chapter that is being read in its place, so that two designs can be compared by flipping.
function switchDesign(number) {
  const isInView = (chapter) => chapter.offsetParent && chapter.getBoundingClientRect().bottom > 100;
  const before = all(".chapter").find(isInView);
  const top = before?.getBoundingClientRect().top;
  showDesign(number);
  const isSame = (chapter) => chapter.offsetParent && chapter.dataset.title === before?.dataset.title;
  const after = before?.offsetParent ? before : all(".chapter").find(isSame);
  if (after) scrollBy(0, after.getBoundingClientRect().top - top);
}

function followAddress() {
  const number = /^#design-(\d+)/.exec(location.hash)?.[1];
  if (!document.getElementById(`design-${number}`)?.hidden) return;
  showDesign(number);
  document.getElementById(location.hash.slice(1))?.scrollIntoView();
}

// The view holds for all designs.
function showView(index) {
  for (const figure of all(".flowsheet:has([data-view])")) {
    all(".view", figure).forEach((view, at) => (view.hidden = at !== index));
    all("[data-view]", figure).forEach((button, at) => button.setAttribute("aria-pressed", at === index));
  }
  markScrolling();
}

// About the middle of what is in view.
function zoom(view, step) {
  const picture = view.firstElementChild;
  const before = picture.getBoundingClientRect().width;
  if (step === "fit") view.style.setProperty("--width", "min(100%, var(--natural))");
  else view.style.setProperty("--width", `${Math.min(Math.max(before * step, 200), 40000)}px`);
  view.classList.toggle("zoomed", step !== "fit");
  const factor = picture.getBoundingClientRect().width / before;
  view.scrollLeft = (view.scrollLeft + view.clientWidth / 2) * factor - view.clientWidth / 2;
  view.scrollTop = (view.scrollTop + view.clientHeight / 2) * factor - view.clientHeight / 2;
  markScrolling();
}

// Only what scrolls is a stop for the Tab key.
function markScrolling() {
  const boxes = all(".scroll");
  const scrolls = boxes.map((box) => box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight);
  boxes.forEach((box, at) => {
    box.classList.toggle("wide", scrolls[at]);
    box.tabIndex = scrolls[at] ? 0 : -1;
  });
}

document.addEventListener("change", ({ target }) => {
  if (target === menu) switchDesign(target.value);
  else if (target.name === "design") showDesign(target.value);
});
document.addEventListener("click", ({ target }) => {
  const { view, zoom: step } = target.dataset;
  const radio = target.closest(".chooser tr")?.querySelector("input");
  if (view) showView(Number(view));
  else if (step) zoom(target.closest("figure").querySelector(".view:not([hidden])"), step);
  else if (radio) showDesign(radio.value);
  else if (target.closest("nav a")) contents.open = isWide.matches;
});
document.addEventListener("pointermove", (event) => {
  if (event.pointerType !== "mouse" || event.buttons !== 1) return;
  event.target.closest?.(".flowsheet .wide > svg")?.parentElement.scrollBy(-event.movementX, -event.movementY);
});
document.addEventListener("toggle", markScrolling, true);
isWide.addEventListener("change", () => (contents.open = isWide.matches));
addEventListener("hashchange", followAddress);
addEventListener("resize", markScrolling);
addEventListener("load", markScrolling);
contents.open = isWide.matches;
followAddress();
