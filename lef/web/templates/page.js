"use strict";
// The server holds the state and makes every page. This only smooths the way between them.
(() => {
  const form = document.getElementById("form");
  const byId = (id) => document.getElementById(id);
  let isUnsaved = "unsaved" in document.body.dataset;
  let isLeavingOnPurpose = false;

  function complain(message) {
    const box = byId("trouble");
    box.textContent = message;
    box.hidden = false;
    box.focus();
  }

  function mayReplaceTheWork(element) {
    const isAJob = [...(element?.files ?? [])].some((file) => /\.(zip|toml)$/i.test(file.name));
    const keepsTheRest = byId("keeps_the_rest")?.checked && !isAJob && !element?.value.startsWith("example:");
    const replaces = element && "replaces" in element.dataset && !keepsTheRest;
    return !(replaces && isUnsaved) || confirm("Your work has not been saved. Replace it?");
  }

  // After a change the page comes anew, so it has to find its place again.
  function rememberThePlace(element) {
    const kept = [...document.querySelectorAll("[data-kept]")].map((each) => [each.id, each.value]);
    const open = [...document.querySelectorAll("details[id][open]")].map((each) => each.id);
    const focus = element?.dataset.focus || element?.id;
    sessionStorage.place = JSON.stringify({ path: location.pathname, top: scrollY, focus, kept, open });
  }

  function findThePlace() {
    const place = JSON.parse(sessionStorage.place ?? "{}");
    sessionStorage.removeItem("place");
    if (place.path === location.pathname) {
      for (const [id, value] of place.kept) if (byId(id)) byId(id).value = value;
      for (const id of place.open) if (id !== "other-wishes" && byId(id)) byId(id).open = true;
      scrollTo(0, place.top);
      byId(place.focus)?.focus();
    }
    const urgent = byId("trouble").hidden ? (byId("stop") ?? byId("error")) : byId("trouble");
    urgent?.focus();
  }

  document.addEventListener("submit", (event) => {
    const button = event.submitter;
    if (button?.dataset.download) {
      if (button.dataset.download === "job.zip") {
        isUnsaved = false;
        byId("saved").textContent = "Saved.";
      }
      isLeavingOnPurpose = true;
      setTimeout(() => (isLeavingOnPurpose = false), 1000);
    } else if (mayReplaceTheWork(button)) {
      rememberThePlace(button?.hidden ? document.activeElement : button);
      isLeavingOnPurpose = true;
      document.body.classList.add("busy");
    } else event.preventDefault();
  });

  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input[data-enter]")) return;
    event.preventDefault();
    byId(event.target.dataset.enter)?.click();
  });

  function send(field) {
    const size = [...field.files].reduce((sum, file) => sum + file.size, 0);
    const most = Number(document.body.dataset.mostBytes);
    if (size >= most) complain(`That is too large; files may have ${most / 2 ** 20} MB.`);
    if (size >= most || !field.files.length || !mayReplaceTheWork(field)) field.value = "";
    else form.requestSubmit(byId("apply"));
  }

  for (const zone of document.querySelectorAll(".drop")) {
    const field = zone.querySelector("input");
    field.addEventListener("change", () => send(field));
    zone.addEventListener("dragover", () => zone.classList.add("over"));
    zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  }
  // A file that misses its box must not take the place of the page.
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    const { files } = event.dataTransfer;
    if (!files.length) return;
    event.preventDefault();
    document.querySelector(".over")?.classList.remove("over");
    const field = event.target.closest(".drop")?.querySelector("input") ?? byId("wishes");
    if (!field) return complain("Drop the file on one of the dashed boxes.");
    if (files.length > 1 && !field.multiple) return complain("Drop one file here.");
    field.files = files;
    send(field);
  });

  for (const id of ["aims", "lists"]) byId(id)?.addEventListener("change", () => form.requestSubmit(byId("apply")));

  // Count the places while they are typed. A box that is empty shows what applies in its place.
  function countPlaces() {
    const supply = byId("supply");
    const fields = [...document.querySelectorAll("input.places")];
    if (byId("capacity").value !== byId("capacity").defaultValue) {
      for (const field of fields) field.placeholder = byId("capacity").value || 1;
    }
    const counts = fields.map((field) => Number(field.value || field.placeholder));
    const places = counts.reduce((sum, count) => sum + count, Number(supply.dataset.hidden));
    const lacking = supply.dataset.needed - places;
    supply.textContent = `${supply.dataset.needed} places are needed, and there are ${places}.`;
    if (lacking > 0) supply.textContent += ` That is ${lacking} too few.`;
    supply.classList.toggle("short-of-places", lacking > 0);
  }

  form.addEventListener("input", (event) => {
    if (event.target.matches("input.places, #capacity")) countPlaces();
    if (!event.target.matches("[data-kept], [form], [type=file], #keeps_the_rest, #lists *")) isUnsaved = true;
  });
  addEventListener("beforeunload", (event) => isUnsaved && !isLeavingOnPurpose && event.preventDefault());

  async function followTheSearch() {
    const news = await fetch("task/progress").then((reply) => reply.json(), () => null);
    if (!news) return complain("lef serve has ended. Start it again, and open the new address.");
    if (news.figures) {
      byId("progress").innerHTML = news.figures; // escaped by the server, as the whole page is
      setTimeout(followTheSearch, 250);
    } else if (!document.querySelector("#limits, #reading")) {
      rememberThePlace(byId("person"));
      isLeavingOnPurpose = true;
      location.assign(news.step);
    } else document.querySelector(".running").textContent = "The search has ended.";
  }

  findThePlace();
  if (byId("progress")) followTheSearch();
})();
