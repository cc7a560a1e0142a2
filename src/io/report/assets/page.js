// What every page does: it saves its figures, and steps through the windows of its pictures.
'use strict';

function offerToSave(svg) {
  const button = document.createElement('button');
  button.textContent = 'Save SVG';
  button.onclick = () => {
    const link = document.createElement('a'), text = new XMLSerializer().serializeToString(svg);
    link.href = URL.createObjectURL(new Blob([text], {type: 'image/svg+xml'}));
    link.download = svg.dataset.name + '.svg';
    link.click();
  };
  svg.parentNode.querySelector('figcaption').append(button);
}

function offerToZoom(controls, frames) {
  const slider = controls.querySelector('[type=range]'), marks = controls.querySelector('[type=checkbox]');
  const show = number => {
    slider.value = number;
    frames.forEach((frame, i) => frame.hidden = i !== slider.valueAsNumber);
  };
  slider.max = frames.length - 1;
  slider.oninput = () => show(slider.value);
  marks.onchange = () => document.body.classList.toggle('unmarked', !marks.checked);
  for (const button of controls.querySelectorAll('button'))
    button.onclick = () => show(slider.valueAsNumber + Number(button.value));
  for (const svg of document.querySelectorAll('.frame svg'))
    svg.onclick = event => show(slider.valueAsNumber + (event.shiftKey ? -1 : 1));
  for (const control of controls.querySelectorAll('button, [type=range]')) control.hidden = frames.length < 2;
  const hairlines = document.querySelectorAll('.hairline').length; // views in which the domain is too thin to see
  if (hairlines && frames.length > 1)
    controls.after(Object.assign(document.createElement('p'),
      {textContent: 'The domain is thin, so the page opens zoomed in.'}));
  show(location.hash.match(/^#zoom=(\d+)$/)?.[1] ?? hairlines);
  controls.hidden = false;
}

// A narrow page would break 1e-05 at its hyphen.
function keepNumbersWhole(paragraph) {
  const text = paragraph.lastChild;
  text.replaceWith(...text.data.split(/([\d.]+e-\d+)/).map((part, i) =>
    i % 2 ? Object.assign(document.createElement('span'), {className: 'number', textContent: part}) : part));
}

document.querySelectorAll('.bound, .warning').forEach(keepNumbersWhole);
document.querySelectorAll('figure > svg').forEach(offerToSave);
if (document.getElementById('zoom')) offerToZoom(document.getElementById('zoom'), document.querySelectorAll('.frame'));
