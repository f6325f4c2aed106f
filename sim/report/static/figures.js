// On a narrow screen a figure keeps a size that can be read, and scrolls. A button shrinks it for an overview.

for (const drawing of document.querySelectorAll(".drawing")) {
  const button = Object.assign(document.createElement("button"), { className: "shrink", textContent: "Fit" });
  button.addEventListener("click", () => {
    button.textContent = drawing.parentElement.classList.toggle("fitted") ? "Enlarge" : "Fit";
  });
  drawing.before(button);
}
