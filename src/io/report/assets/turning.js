// A viewpoint that the pointer and the arrow keys move about a solid.
'use strict';

class Viewpoint {
  constructor(turn, tilt) {
    Object.assign(this, {turn, tilt, isDragged: false});
  }

  // A function from a point to its place: to the right, down, and towards the viewer.
  projection() {
    const [cosTurn, sinTurn] = [Math.cos(this.turn), Math.sin(this.turn)];
    const [cosTilt, sinTilt] = [Math.cos(this.tilt), Math.sin(this.tilt)];
    return (x, y, z) => {
      const away = y * cosTurn - x * sinTurn;
      return [x * cosTurn + y * sinTurn, -z * cosTilt - away * sinTilt, z * sinTilt - away * cosTilt];
    };
  }

  follow(element, repaint) {
    let last = null;
    const move = (right, down) => {
      this.turn -= right;
      this.tilt = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, this.tilt + down));
      repaint();
    };
    element.tabIndex = 0;
    element.onpointerdown = event => {
      last = event;
      element.setPointerCapture(event.pointerId);
    };
    element.onpointerup = element.onpointercancel = () => {
      last = null;
      this.isDragged = false;
      repaint();
    };
    element.onpointermove = event => {
      if (!last) return;
      this.isDragged = true;
      move((event.clientX - last.clientX) / 150, (event.clientY - last.clientY) / 150);
      last = event;
    };
    element.onkeydown = event => {
      const step = {ArrowLeft: [-0.2, 0], ArrowRight: [0.2, 0], ArrowUp: [0, -0.2], ArrowDown: [0, 0.2]}[event.key];
      if (!step) return;
      move(...step);
      event.preventDefault();
    };
  }
}

// However often the result is called, it paints once for each frame of the screen.
function oncePerFrame(paint) {
  let waiting = false;
  return () => {
    if (!waiting) requestAnimationFrame(() => { waiting = false; paint(); });
    waiting = true;
  };
}
