// The component behind mpfa/web/views/mathml.py. It builds elements from a tree, so no text is ever read as markup.

window.mpfa = window.mpfa || {};

{
  const build = (node) =>
    typeof node === "string" ? node : React.createElement(node.tag, node.attributes, ...node.children.map(build));
  mpfa.MathML = ({ tree }) => build(tree);
}
