"""Opens reports in Chromium, in a frame of a phone's width, and runs browser.js on them.

usage: browser.py KNOTWORK
"""
import html
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

SKIPPED = 77
NAME = "<b>\"a\" & 'b'</script>"
RUNS = {
    "line": ["smooth-1d", "-adapt_max_steps", "2", "-probe", "0.3"],
    "plane": ["lshape", "-adapt_max_dofs", "3000", "-adapt_rtol", "1e-12", "-quantity", "energy", "-probe", "plane.csv",
              "-probe_line", "-1,-1;1,0.5"],
    "solid": ["-geometry_box", "0,1,0,1,0,1", "-problem_exact", "x + 2*y + 4*z", "-space_degree", "1",
              "-adapt_max_steps", "0", "-probe", "solid.csv"],
}
# With the network's names unresolved, and a virtual clock that ends the run once the page is idle.
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
         "--virtual-time-budget=60000", "--dump-dom"]


def frame(name: str, page: str) -> str:
    """The page in a frame, as notebooks show it; with its errors noted, and frames of the screen on that clock."""
    prelude = ("<script>var errors = []; onerror = message => errors.push(message);"
               "requestAnimationFrame = paint => setTimeout(paint)</script>")
    source = html.escape(page.replace("<head>", "<head>" + prelude, 1))
    return f'<iframe id="{name}" width="360" height="700" srcdoc="{source}"></iframe>'


def main(knotwork: str) -> int:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium:
        return SKIPPED
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        quoted = NAME.replace('"', '""')
        (folder / "plane.csv").write_text(f'name,x,y\n"{quoted}",-0.5,0.5\n')
        (folder / "solid.csv").write_text(f'name,x,y,z\n"{quoted}",0.5,0.5,0.5\n')
        page = '<!DOCTYPE html><meta charset="utf-8"><pre></pre>'
        for name, options in RUNS.items():
            subprocess.run([knotwork, *options, "-output", name, "-output_files", "report"], cwd=folder, check=True,
                           stdout=subprocess.DEVNULL)
            page += frame(name, (folder / name / "report.html").read_text(encoding="utf-8"))
        name_in_script = json.dumps(NAME).replace("<", "\\u003c")
        page += f"<script>const NAME = {name_in_script};\n{Path(__file__).with_suffix('.js').read_text()}</script>"
        (folder / "all.html").write_text(page, encoding="utf-8")
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        browser = subprocess.run([chromium, *FLAGS, *as_root, f"--user-data-dir={folder / 'profile'}",
                                  (folder / "all.html").as_uri()], capture_output=True, encoding="utf-8", timeout=600)
    found = re.search(r"<pre>(.*?)</pre>", browser.stdout, re.DOTALL)
    log = html.unescape(found[1]) if found else browser.stderr
    print(log)
    return 0 if log.endswith("done\n") and "FAILED" not in log else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
