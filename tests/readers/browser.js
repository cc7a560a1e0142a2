// What a reader sees and does. browser.py puts the reports into frames, and reads the log.
'use strict';

const log = line => document.querySelector('pre').append(line + '\n');
const check = (what, holds) => log(`${holds ? 'ok' : 'FAILED'}: ${what}`);
const pause = () => new Promise(resolve => setTimeout(resolve, 50));

function checkAnyPage(name, page) {
  const shown = [...page.querySelectorAll('.frame:not([hidden]) figure > svg')];
  const links = [...page.querySelectorAll('[src], [*|href]')].map(node => node.href?.baseVal ?? node.outerHTML);
  check(`${name} runs its scripts ${page.defaultView.errors}`, !page.defaultView.errors.length);
  check(`${name} fits a phone`, page.documentElement.scrollWidth <= page.documentElement.clientWidth);
  check(`${name} loads nothing`, links.every(link => link.startsWith('data:')));
  check(`${name} has four pictures`, shown.map(svg => svg.dataset.name).join() === 'solution,gradient,mesh,error');
  check(`${name} has numbers in its figures`, [...page.querySelectorAll('svg')].every(svg =>
    !/nan|inf/i.test(svg.outerHTML.replace(/"data:[^"]*"/g, ''))));
}

function checkPlane(page) {
  const tops = ['.warning', '#quantities', '.bound', '#probes', '[data-name=profile]', '.frame',
    '[data-name=convergence]']
    .map(selector => page.querySelector(selector).getBoundingClientRect().top);
  const solution = page.querySelector('[data-name=solution]'), frames = page.querySelectorAll('.frame');
  const marks = [...solution.querySelectorAll('.mark text')].map(text => text.textContent);
  check('the answer comes first', tops.every((top, i) => !i || top > tops[i - 1]));
  check('the warning is there', page.querySelector('.warning').textContent.includes('tolerance 1e-12 is not met'));
  const [middle, radius] = page.querySelector('#quantities dd').textContent.split('\u00b1').map(Number);
  check('the interval holds the energy', Math.abs(middle - 1.8362266618751626) <= radius && radius < 1e-3);
  check('a name stays text', page.querySelector('#probes td').textContent === NAME);
  check('sides and probes are marked', marks.join() === `1,2,3,4,5,6,${NAME}`);
  check('there are contours', solution.querySelector('.contours path').getTotalLength() > 0);
  check('the profile breaks at the gap',
    page.querySelector('[data-name=profile] > path:last-of-type').getAttribute('d').split('M').length === 3);
  page.querySelector('#zoom [value="99"]').click();
  check('it zooms', frames[0].hidden && !frames[frames.length - 1].hidden);
}

// The solid is the unit cube, with u = x + 2y + 4z on a scale from 0 to 7.
async function checkSolid(page) {
  const canvas = page.querySelector('canvas'), control = name => page.querySelector(`#model [name=${name}]`);
  const colours = page.querySelector('.stage svg').dataset.colours.split(' ').map(Number);
  const set = (name, values) => Object.assign(control(name), values).dispatchEvent(new Event('input', {bubbles: true}));
  const drag = (pointerType, right, down) => {
    canvas.setPointerCapture = () => {}; // a made-up pointer cannot be captured
    for (const [type, share] of [['pointerdown', 0], ['pointermove', 1], ['pointerup', 1]])
      canvas.dispatchEvent(new PointerEvent(type,
        {pointerType, clientX: 150 * right * share, clientY: 150 * down * share}));
  };
  // Light changes a colour's length, but not its direction.
  const valueAt = (column, row) => {
    const seen = canvas.getContext('2d').getImageData(column, row, 1, 1).data;
    const likeness = colours.map(colour => {
      const rgb = [16, 8, 0].map(shift => colour >> shift & 255);
      return rgb.reduce((sum, part, k) => sum + part * seen[k], 0) / Math.hypot(...rgb);
    });
    return 7 * (likeness.indexOf(Math.max(...likeness)) + 0.5) / colours.length;
  };
  // The median leaves out contours.
  const shows = async (what, value) => {
    await pause();
    const near = [-6, -3, 0, 3, 6].map(step => valueAt(canvas.width / 2 + step, canvas.height / 2 + step)).sort()[2];
    check(`${what}: ${near} for ${value}`, Math.abs(near - value) < 7 / colours.length);
  };
  check('a name stays text in the solid', page.querySelector('#model .probe').textContent === NAME);
  set('marks', {checked: false});
  drag('mouse', 0.55, -0.5);
  await shows('the mouse turns the side y = 0 to the front', 2.5);
  set('axis', {selectedIndex: 2});
  set('place', {value: 800});
  await shows('a cut at y = 0.8', 4.1);
  check('the cut is named', canvas.getAttribute('aria-label').includes('y = 0.8'));
  set('other', {checked: true});
  await shows('the other part', 2.5);
  drag('touch', 0, 2);
  await shows('a finger turns the top to the front', 5.5);
  set('other', {checked: false});
  set('axis', {selectedIndex: 3});
  set('place', {value: 100});
  await shows('a cut at z = 0.1', 1.9);
}

onload = async () => {
  const pageOf = name => document.getElementById(name).contentDocument;
  try {
    checkPlane(pageOf('plane'));
    await checkSolid(pageOf('solid'));
    for (const name of ['line', 'plane', 'solid']) checkAnyPage(name, pageOf(name));
  } catch (error) {
    check(error.stack, false);
  }
  log('done');
};
