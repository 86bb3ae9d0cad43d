// Folds the trees of templates/tree.html, and marks the path of the selected window on them.

function startTree(tree) {
  tree.classList.add("running");
  for (const button of tree.querySelectorAll("[data-fold]")) {
    button.addEventListener("click", () => {
      for (const node of tree.querySelectorAll("details")) node.open = button.dataset.fold === "open";
    });
  }
}

// Returns the nodes from the root down, and the path in words. `lineOf` gives a feature's values.
function markPath(tree, leafId, time, lineOf) {
  for (const branch of tree.querySelectorAll(".on-path")) branch.classList.remove("on-path");
  for (const value of tree.querySelectorAll(".value")) value.textContent = "";
  let branch = tree.querySelector(`[data-leaf="${leafId}"]`);
  if (!branch) return { nodes: [], words: [] };
  const nodes = [], words = [branch.querySelector("b").textContent];
  branch.classList.add("on-path");
  for (let node; (node = branch.parentElement.closest("details[data-node]")); branch = node) {
    const feature = Number(node.dataset.feature), threshold = Number(node.dataset.threshold);
    const line = lineOf(feature), step = stepAt(line, time), value = valueText(line, time);
    const doubt = !line.joined[step] && line.low[step] <= threshold && threshold < line.high[step] ? " (marginal)" : "";
    node.classList.add("on-path");
    node.open = true;
    node.querySelector(".value").textContent = `= ${value}`;
    nodes.unshift({ feature, threshold });
    words.unshift(`${node.querySelector("code").textContent} = ${value} ${branch.querySelector(".condition").textContent}${doubt}`);
  }
  return { nodes, words };
}

document.querySelectorAll(".tree").forEach(startTree);
