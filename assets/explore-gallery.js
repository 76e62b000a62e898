// An entry of the list of problems: its title, and under it a line on what it teaches.

window.dashMantineFunctions = window.dashMantineFunctions || {};

dashMantineFunctions.galleryEntry = ({ option }, { lines }) => {
  const part = (tag, text) => text && React.createElement(tag, null, text);
  const parts = [part("b", option.label), part("small", lines[option.value])];
  return React.createElement("span", { className: "gallery-entry" }, ...parts);
};
