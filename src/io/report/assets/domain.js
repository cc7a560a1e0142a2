// Turns the facets of geometry.html, and paints them from the back to the front as solid.c does.
'use strict';

function turnDomain(svg) {
  const numbers = text => text.split(' ').map(Number), body = svg.querySelector('#facets');
  const viewpoint = new Viewpoint(...numbers(body.dataset.view));
  const facets = [...body.children].map(g => ({g, p: numbers(g.dataset.p), hue: g.dataset.c, edges: +g.dataset.e}));

  const isCovered = ([x, y, depth]) => facets.some(({seen}) => seen.every((a, i) => {
    const b = seen[(i + 1) % 4];
    return a[2] > depth + 5 && (b[0] - a[0]) * (y - a[1]) <= (b[1] - a[1]) * (x - a[0]);
  }));

  function placeFacet(facet, view) {
    const seen = facet.seen = [0, 3, 6, 9].map(i => view(...facet.p.slice(i, i + 3)));
    const at = seen.map(corner => corner[0].toFixed(1) + ',' + corner[1].toFixed(1));
    const a = seen[2].map((v, i) => v - seen[0][i]), b = seen[3].map((v, i) => v - seen[1][i]);
    const normal = [0, 1, 2].map(i => b[(i + 1) % 3] * a[(i + 2) % 3] - b[(i + 2) % 3] * a[(i + 1) % 3]);
    facet.depth = seen[0][2] + seen[1][2] + seen[2][2] + seen[3][2];
    facet.g.setAttribute('display', normal[2] > 0 ? 'inline' : 'none');
    if (!(normal[2] > 0)) return;
    const light = 62 + 24 * (0.8 * normal[2] - 0.3 * normal[0] - 0.5 * normal[1]) / Math.hypot(...normal);
    facet.g.setAttribute('color', `hsl(${facet.hue},${light.toFixed()}%)`);
    facet.g.firstChild.setAttribute('points', at.join(' '));
    facet.g.lastChild.setAttribute('d',
      at.map((p, i) => facet.edges >> i & 1 ? `M${p}L${at[(i + 1) % 4]}` : '').join(''));
  }

  function placeMark(mark, view) {
    const p = numbers(mark.dataset.at), facing = view(...p.slice(3))[2];
    mark.setAttribute('transform', `translate(${view(...p).slice(0, 2)})`);
    mark.setAttribute('opacity', facing < 0 || (facing > 0 && isCovered(view(...p))) ? 0.3 : 1);
  }

  function paint() {
    const view = viewpoint.projection(), tips = [[30, 0, 0], [0, 30, 0], [0, 0, 30]];
    for (const facet of facets) placeFacet(facet, view);
    body.append(...facets.sort((f, g) => f.depth - g.depth).map(facet => facet.g));
    for (const mark of svg.querySelectorAll('[data-at]')) placeMark(mark, view);
    svg.querySelector('#axes').setAttribute('d', tips.map(tip => `M0 0L${view(...tip).slice(0, 2)}`).join(''));
  }

  paint();
  svg.style.cssText = 'cursor:grab;touch-action:none;user-select:none';
  viewpoint.follow(svg, oncePerFrame(paint));
}

turnDomain(document.querySelector('svg'));
