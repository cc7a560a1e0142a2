// Triangles into pixels, with a buffer of depths. It needs no graphics card, which remote desktops often lack.
'use strict';

// A vertex is an array of these. What has a positive HEIGHT is cut off.
const [RIGHT, DOWN, DEPTH, VALUE, HEIGHT] = [0, 1, 2, 3, 4];

class Raster {
  constructor(width, height) {
    Object.assign(this, {width, height});
    for (const name of ['depth', 'value', 'light']) this[name] = new Float32Array(width * height);
    for (const name of ['brick', 'face']) this[name] = new Int32Array(width * height);
  }

  clear() {
    this.depth.fill(-Infinity);
    this.brick.fill(-1);
  }

  // A convex polygon, lit as one. Its pixels remember `brick` and `face`.
  polygon(corners, brick, face) {
    if (corners.every(corner => corner[HEIGHT] > 0)) return;
    const a = corners[0], b = corners[1], c = corners[2], d = corners[corners.length - 1];
    const px = c[RIGHT] - a[RIGHT], py = c[DOWN] - a[DOWN], pz = c[DEPTH] - a[DEPTH];
    const qx = d[RIGHT] - b[RIGHT], qy = d[DOWN] - b[DOWN], qz = d[DEPTH] - b[DEPTH];
    const x = py * qz - pz * qy, y = pz * qx - px * qz, z = px * qy - py * qx; // the normal
    const light = 0.76 + 0.24 * Math.sign(z) * (0.8 * z - 0.3 * x - 0.5 * y) / Math.sqrt(x * x + y * y + z * z + 1e-30);
    for (let i = 2; i < corners.length; i++) this.triangle(a, corners[i - 1], corners[i], brick, face, light);
  }

  triangle(a, b, c, brick, face, light) {
    const ax = a[RIGHT], ay = a[DOWN], bx = b[RIGHT] - ax, by = b[DOWN] - ay, cx = c[RIGHT] - ax, cy = c[DOWN] - ay;
    const area = bx * cy - by * cx, slack = 1e-5;
    if (Math.abs(area) < 1e-9) return;
    const left = Math.max(Math.ceil(ax + Math.min(0, bx, cx) - 0.5), 0) | 0;
    const top = Math.max(Math.ceil(ay + Math.min(0, by, cy) - 0.5), 0) | 0;
    const right = Math.min(ax + Math.max(0, bx, cx) - 0.5, this.width - 1);
    const bottom = Math.min(ay + Math.max(0, by, cy) - 0.5, this.height - 1);
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        const x = column + 0.5 - ax, y = row + 0.5 - ay;
        const s = (x * cy - y * cx) / area, t = (y * bx - x * by) / area, r = 1 - s - t;
        if (s < -slack || t < -slack || r < -slack || r * a[HEIGHT] + s * b[HEIGHT] + t * c[HEIGHT] > 0) continue;
        const pixel = row * this.width + column, depth = r * a[DEPTH] + s * b[DEPTH] + t * c[DEPTH];
        if (depth <= this.depth[pixel]) continue;
        this.depth[pixel] = depth;
        this.value[pixel] = r * a[VALUE] + s * b[VALUE] + t * c[VALUE];
        this.light[pixel] = light;
        this.brick[pixel] = brick;
        this.face[pixel] = face;
      }
    }
  }

  // Close the cracks between curved bricks that were sampled at different points: pixels far behind both neighbours.
  seal(gap) {
    const {depth, width} = this, buffers = [depth, this.value, this.light, this.brick, this.face];
    for (const step of [1, width]) {
      for (let pixel = step; pixel + 2 * step < depth.length; pixel++) {
        const front = depth[pixel] + gap;
        if (depth[pixel - step] > front && (depth[pixel + step] > front || depth[pixel + 2 * step] > front))
          for (const buffer of buffers) buffer[pixel] = buffer[pixel - step];
      }
    }
  }
}

// The polygon, if any, in which the plane of HEIGHT 0 meets a tetrahedron.
function cutTetrahedron(corners) {
  const below = corners.filter(corner => corner[HEIGHT] <= 0), above = corners.filter(corner => corner[HEIGHT] > 0);
  const cut = below.flatMap(a => above.map(b => {
    const share = a[HEIGHT] / (a[HEIGHT] - b[HEIGHT]);
    return a.map((value, k) => k === HEIGHT ? 0 : value + share * (b[k] - value));
  }));
  return cut.length === 4 ? [cut[0], cut[1], cut[3], cut[2]] : cut;
}
