/** One copy of a template's content. It lies between two markers, since what it holds can change. */
export class View {
  first = new Comment();
  last = new Comment();

  /**
   * @param {HTMLTemplateElement} template
   * @param {(content: ParentNode) => import("./directives.js").Update} bind
   */
  constructor(template, bind) {
    const content = document.importNode(template.content, true);
    this.update = bind(content);
    content.prepend(this.first);
    content.append(this.last);
  }

  /**
   * Leaves the nodes alone if they are there already, since moving one takes away its focus.
   *
   * @param {ChildNode} previous
   */
  placeAfter(previous) {
    if (previous.nextSibling !== this.first) previous.after(...this.#nodes());
  }

  remove() {
    for (const node of this.#nodes()) node.remove();
  }

  #nodes() {
    /** @type {ChildNode[]} */
    const nodes = [];
    for (let node = this.first.nextSibling; node && node !== this.last; node = node.nextSibling) {
      nodes.push(node);
    }
    return [this.first, ...nodes, this.last];
  }
}
