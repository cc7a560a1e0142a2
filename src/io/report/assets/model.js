// The solid of report.html, which can be turned and cut. model.c says how its bricks are written.
'use strict';

const WORD = 65535, CUT = -1; // the greatest word; the face that a cut leaves
const [SOLUTION, GRADIENT, MESH] = [0, 1, 2];
const numbersIn = text => text.split(' ').map(Number);

function readBricks(base64) {
  const bytes = atob(base64), bricks = [];
  const words =
    new Uint16Array(bytes.length / 2).map((_, i) => bytes.charCodeAt(2 * i) | bytes.charCodeAt(2 * i + 1) << 8);
  for (let at = 0; at < words.length;) {
    const [n, level, error, subdomain, ...sides] = words.subarray(at, at += 10);
    const samples = words.subarray(at, at += 5 * n ** 3);
    const ranges = [0, 1, 2].map(d => {
      const x = samples.filter((_, i) => i % 5 === d);
      return [Math.min(...x) / WORD, Math.max(...x) / WORD];
    });
    bricks.push({n, constants: [level, error], subdomain, sides, samples, ranges});
  }
  return bricks;
}

// The corners of the little squares on a side of a brick, as numbers of samples.
function* squaresOn(n, side) {
  const strides = [1, n, n * n], d = side >> 1, a = strides[(d + 1) % 3], b = strides[(d + 2) % 3];
  for (let j = 0; j < n - 1; j++) {
    for (let i = 0; i < n - 1; i++) {
      const q = side % 2 * (n - 1) * strides[d] + i * a + j * b;
      yield [q, q + a, q + a + b, q + b];
    }
  }
}

// The same for the six tetrahedra around the diagonal of each little box that has samples on both sides of the cut.
function* tetrahedraAtCut(n, isAbove) {
  const strides = [1, n, n * n], diagonal = 1 + n + n * n,
    others = [1, n, n + 1, n * n, n * n + 1, n * n + n, diagonal];
  for (let q = 0; q + diagonal < n ** 3; q++) {
    if (q % n === n - 1 || q % (n * n) >= n * n - n || others.every(step => isAbove(q + step) === isAbove(q))) continue;
    for (const a of strides)
      for (const b of strides) if (a !== b) yield [q, q + a, q + a + b, q + diagonal];
  }
}

class Model {
  constructor(section) {
    this.canvas = section.querySelector('canvas');
    this.bars = [...section.querySelectorAll('.stage svg')];
    this.probes = [...section.querySelectorAll('.probe')];
    this.controls = Object.fromEntries([...section.querySelectorAll('[name]')].map(control => [control.name, control]));
    this.bricks = readBricks(this.canvas.dataset.bricks);
    this.viewpoint = new Viewpoint(0.55, 0.5);
    const box = numbersIn(this.canvas.dataset.box);
    this.lower = [0, 1, 2].map(d => box[2 * d]);
    this.lengths = [0, 1, 2].map(d => box[2 * d + 1] - box[2 * d]);
    const longest = Math.max(...this.lengths);
    this.shownLengths = this.lengths.map(length => length < longest / 25 ? longest / 8 : length);
    this.radius = 0;
    for (const {samples} of this.bricks)
      for (let i = 0; i < samples.length; i += 5)
        this.radius = Math.max(this.radius,
          Math.hypot(...this.shownLengths.map((length, d) => length * (samples[i + d] / WORD - 0.5))));
  }

  // Whether the surface shows so little of the solution that a cut should open the view.
  hidesSolution() {
    let low = WORD, high = 0;
    for (const {n, sides, samples} of this.bricks)
      for (let side = 0; side < 6; side++)
        for (const q of sides[side] ? [...squaresOn(n, side)].flat() : [])
          [low, high] = [Math.min(low, samples[5 * q + 3]), Math.max(high, samples[5 * q + 3])];
    return high - low < WORD / 4;
  }

  // Points are shares of the box. At first a cut takes off the part that faces the viewer.
  readControls() {
    const {layer, axis, place, other} = this.controls, {width, height} = this.canvas;
    const view = this.viewpoint.projection(), scale = 0.48 * height / this.radius;
    const [x, y, z] = this.shownLengths.map(length => scale * length);
    const cut = this.cutAxis = axis.selectedIndex - 1, sign = (cut === 1) === other.checked ? 1 : -1;
    const at = this.cutPlace = Math.min(Math.max(place.value / 1000, 1e-4), 1 - 1e-4) + 1e-6; // off the samples
    place.disabled = other.disabled = cut < 0;
    this.layer = layer.selectedIndex;
    this.bars.forEach((bar, i) => bar.toggleAttribute('hidden', i !== this.layer));
    this.pixelsAcross = ranges => ranges.map(([low, high], d) => (high - low) * [x, y, z][d]).sort((a, b) => a - b)[1];
    this.vertex = (point, value) => {
      const seen = view(x * (point[0] - 0.5), y * (point[1] - 0.5), z * (point[2] - 0.5));
      return [width / 2 + seen[0], height / 2 + seen[1], seen[2], value, cut < 0 ? -1 : sign * (point[cut] - at)];
    };
  }

  rasterise({n, constants, sides, samples, ranges}, number) {
    const vertices = [], value = q =>
      this.layer < MESH ? samples[5 * q + 3 + this.layer] : constants[this.layer - MESH];
    const vertex = q => vertices[q] ??=
      this.vertex([samples[5 * q] / WORD, samples[5 * q + 1] / WORD, samples[5 * q + 2] / WORD],
        (value(q) + 0.3) / (WORD + 1));
    for (let side = 0; side < 6; side++)
      if (sides[side]) for (const square of squaresOn(n, side))
        this.raster.polygon(square.map(vertex), number, sides[side] - 1);
    const range = ranges[this.cutAxis];
    if (!range || this.cutPlace < range[0] || this.cutPlace > range[1]) return;
    for (const corners of tetrahedraAtCut(n, q => samples[5 * q + this.cutAxis] > this.cutPlace * WORD)) {
      const polygon = cutTetrahedron(corners.map(vertex));
      if (polygon.length) this.raster.polygon(polygon, number, CUT);
    }
  }

  // Lines are where a pixel differs from the next: outlines and creases, then the edges of cells, or contours.
  colour() {
    const {width, height, depth, value, light, brick, face} = this.raster, image = new ImageData(width, height);
    const bar = this.bars[this.layer].dataset, colours = numbersIn(bar.colours), firstContour = Number(bar.contour);
    const isLarge = this.bricks.map(({ranges}) => this.pixelsAcross(ranges) > 5),
      subdomains = this.bricks.map(b => b.subdomain);
    const band = pixel => Math.min(Math.max(Math.floor(value[pixel] * colours.length), 0), colours.length - 1),
      step = width / 30;
    const isOutline = (p, q) => brick[q] < 0 || face[p] !== face[q] || subdomains[brick[p]] !== subdomains[brick[q]] ||
      Math.abs(depth[p] - depth[q]) > step;
    const isCrease = (p, q) => Math.abs(light[p] - light[q]) > 0.09;
    const isEdge = (p, q) => brick[p] !== brick[q] && (isLarge[brick[p]] || isLarge[brick[q]]);
    const isContour = (p, q) => band(p) + firstContour >> 1 !== band(q) + firstContour >> 1;
    for (let p = width; p < width * (height - 1); p++) {
      if (brick[p] < 0) continue;
      let shade = light[p], white = 0;
      if (isOutline(p, p + 1) || isOutline(p, p + width) || brick[p - 1] < 0 || brick[p - width] < 0) shade = 0.15;
      else if (isCrease(p, p + 1) || isCrease(p, p + width)) shade *= 0.45;
      else if (this.layer >= MESH && (isEdge(p, p + 1) || isEdge(p, p + width))) shade *= 0.45;
      else if (this.layer < MESH && (isContour(p, p + 1) || isContour(p, p + width))) white = 0.55;
      const colour = colours[band(p)];
      for (let k = 0; k < 3; k++) image.data[4 * p + k] =
        (colour >> 16 - 8 * k & 255) * shade * (1 - white) + 255 * white;
      image.data[4 * p + 3] = 255;
    }
    return image;
  }

  // For each side that shows, its pixel that is nearest to the mean of them.
  placesOfSides() {
    const {width, height, brick, face} = this.raster, sides = new Map();
    for (let y = 0; y < height; y += 5) {
      for (let x = 0; x < width; x += 5) {
        const side = brick[y * width + x] < 0 ? 0 : face[y * width + x];
        if (side > 0) (sides.get(side) ?? sides.set(side, []).get(side)).push([x, y]);
      }
    }
    return [...sides].filter(([, pixels]) => pixels.length > 40).map(([side, pixels]) => {
      const mean = [0, 1].map(k => pixels.reduce((sum, pixel) => sum + pixel[k], 0) / pixels.length);
      const distance = ([x, y]) => (x - mean[0]) ** 2 + (y - mean[1]) ** 2;
      return [side, pixels.reduce((a, b) => distance(b) < distance(a) ? b : a)];
    });
  }

  // A probe fades while the solid hides it, and goes with the part that is cut off.
  mark(pen) {
    for (const [side, at] of this.placesOfSides()) {
      pen.disc(at, 9, document.querySelector(`[data-side="${side}"]`)?.style.background ?? '#5b6573', '#fff');
      pen.text(side, at, '#fff');
    }
    for (const probe of this.probes) {
      const at = this.vertex(numbersIn(probe.dataset.at), 0), {width, depth} = this.raster;
      if (at[HEIGHT] > 2e-3) continue;
      pen.context.globalAlpha =
        depth[Math.floor(at[DOWN]) * width + Math.floor(at[RIGHT])] > at[DEPTH] + width / 100 ? 0.55 : 1;
      pen.disc(at, probe.textContent ? 4 : 2, '#fff', '#1c2430');
      pen.text(probe.textContent, [at[RIGHT], at[DOWN] - 13 * pen.unit], '#1c2430', '#fff');
    }
    pen.context.globalAlpha = 1;
  }

  // The axes, the place of the cut, and how much the solid is out of shape.
  explain(pen) {
    const view = this.viewpoint.projection(), origin = [34 * pen.unit, this.canvas.height - 34 * pen.unit], notes = [];
    ['x', 'y', 'z'].forEach((name, d) => {
      const tip = length => view(...[0, 1, 2].map(k => k === d ? length * pen.unit : 0)).map((v, k) => v + origin[k]);
      const stretch = this.shownLengths[d] / this.lengths[d],
        at = this.lower[d] + this.controls.place.value / 1000 * this.lengths[d];
      const digits = 4 + Math.min(Math.max(Math.floor(Math.log10(Math.abs(at) / this.lengths[d])), -3), 12);
      pen.line(origin, tip(20));
      pen.text(name, tip(28), '#1c2430', '#fff');
      if (d === this.cutAxis) notes.unshift(`${name} = ${Number(at.toPrecision(digits))}`);
      if (stretch > 1) notes.push(`${name} stretched ×${Number(stretch.toPrecision(2))}`);
    });
    pen.text(notes.join(',  '), [0, 10 * pen.unit], '#5b6573', '#fff', 'left');
    this.canvas.setAttribute('aria-label', ['The solid', ...notes].join(', '));
  }

  // Fewer pixels keep up with the hand.
  paint() {
    const {canvas} = this, shown = canvas.clientWidth || 640;
    const width = 20 * Math.ceil(Math.min(2 * shown, 1100) / (this.viewpoint.isDragged ? 40 : 20));
    if (this.raster?.width !== width) this.raster = new Raster(canvas.width = width, canvas.height = width / 20 * 17);
    this.readControls();
    this.raster.clear();
    this.bricks.forEach((brick, number) => this.rasterise(brick, number));
    this.raster.seal(width / 50);
    const pen = new Pen(canvas.getContext('2d'), width / shown);
    pen.context.putImageData(this.colour(), 0, 0);
    if (this.controls.marks.checked) this.mark(pen);
    this.explain(pen);
  }
}

// Places are in pixels of the canvas, and sizes in those of the page.
class Pen {
  constructor(context, unit) {
    Object.assign(this, {context, unit});
    Object.assign(context,
      {font: `bold ${13 * unit}px Helvetica, Arial, sans-serif`, textBaseline: 'middle', lineJoin: 'round'});
  }

  line(from, to) {
    Object.assign(this.context, {strokeStyle: '#5b6573', lineWidth: this.unit});
    this.context.stroke(new Path2D(`M${from[0]} ${from[1]}L${to[0]} ${to[1]}`));
  }

  disc([x, y], radius, fillStyle, strokeStyle) {
    const circle = new Path2D();
    circle.arc(x, y, radius * this.unit, 0, 2 * Math.PI);
    Object.assign(this.context, {fillStyle, strokeStyle, lineWidth: 1.3 * this.unit});
    this.context.fill(circle);
    this.context.stroke(circle);
  }

  text(text, [x, y], fillStyle, strokeStyle = 'transparent', textAlign = 'center') {
    Object.assign(this.context, {fillStyle, strokeStyle, textAlign, lineWidth: 3 * this.unit});
    this.context.strokeText(text, x, y + this.unit);
    this.context.fillText(text, x, y + this.unit);
  }
}

function showModel(section) {
  const model = new Model(section), repaint = oncePerFrame(() => model.paint());
  if (model.hidesSolution()) model.controls.axis.selectedIndex = 2;
  section.hidden = false;
  section.oninput = repaint;
  model.viewpoint.follow(model.canvas, repaint);
  model.paint();
  addEventListener('resize', repaint);
}

document.addEventListener('DOMContentLoaded', () => showModel(document.getElementById('model')));
