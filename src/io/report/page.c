#include "io/report/page.h"

#include "io/report/svg.h"

static const char style[] =
    "body{font:16px/1.45 Helvetica,Arial,sans-serif;color:#1c2430;background:#fff;max-width:1280px;margin:0 auto;"
    "padding:28px 32px}\n"
    "h1{font-size:30px;margin:0;overflow-wrap:anywhere}\n"
    "h2{font-size:21px;margin:32px 0 12px;padding-top:14px;border-top:1px solid #d5dae1;break-after:avoid}\n"
    "p{margin:6px 0;color:#5b6573}a{color:#0072b2}\n"
    "dl{display:flex;flex-wrap:wrap;gap:10px;margin:18px 0 0}\n"
    "dl div{flex:auto;background:#f2f5f8;border-radius:6px;padding:10px 16px}\n"
    "dt{font-size:14px;color:#5b6573}dd{margin:0;font-size:23px;font-weight:600}\n"
    ".pair{display:grid;grid-template-columns:1fr 1fr;gap:12px 28px}[hidden]{display:none!important}\n"
    "figure{margin:0;break-inside:avoid}svg{display:block;width:100%}\n"
    "figcaption{display:flex;justify-content:space-between;align-items:center;font-weight:600;font-size:18px}\n"
    "button{font:inherit;font-size:14px;font-weight:400;color:inherit;background:#fff;border:1px solid #b9c1cc;"
    "border-radius:5px;padding:3px 11px;cursor:pointer}button:hover{background:#e8eef4}\n"
    "#zoom{display:flex;align-items:center;gap:10px;margin-bottom:12px}#zoom input{flex:0 1 380px;min-width:60px}\n"
    ".frame:hover .next{stroke:#e4002b;stroke-width:2}.frame:has(.next) svg{cursor:zoom-in}\n"
    ".scroll{overflow-x:auto}table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}\n"
    "th,td{padding:3px 9px;text-align:right;white-space:nowrap}th{border-bottom:1px solid #5b6573}\n"
    "tbody tr:nth-child(even){background:#f2f5f8}td.text{white-space:normal;overflow-wrap:anywhere}\n"
    "#options td{text-align:left;font:14px/1.5 Menlo,Consolas,monospace}#options td+td{width:100%}\n"
    ".text{text-align:left}.default{color:#6f7987}\n"
    "@media screen and (max-width:860px){body{padding:16px}.pair{grid-template-columns:1fr}}\n"
    "@media print{body{padding:0;font-size:11px}button,#zoom{display:none}dd,h2{font-size:14px}"
    "dt,#options td{font-size:10px}dl div{padding:4px 8px}figcaption{font-size:12px}th,td{padding:1px 5px}}\n";

static const char script[] =
    "for (const figure of document.querySelectorAll('figure')) {\n"
    "  const svg = figure.querySelector('svg'), button = document.createElement('button');\n"
    "  button.textContent = 'Save SVG';\n"
    "  button.onclick = () => {\n"
    "    const link = document.createElement('a'), text = new XMLSerializer().serializeToString(svg);\n"
    "    link.href = URL.createObjectURL(new Blob([text], {type: 'image/svg+xml'}));\n"
    "    link.download = svg.dataset.name + '.svg';\n"
    "    link.click();\n"
    "  };\n"
    "  figure.querySelector('figcaption').append(button);\n"
    "}\n"
    "const views = document.querySelectorAll('.frame'), zoom = document.getElementById('zoom');\n"
    "if (views.length > 1) {\n"
    "  const slider = zoom.querySelector('input');\n"
    "  const show = n => {\n"
    "    slider.value = n;\n"
    "    views.forEach((view, i) => view.hidden = i != slider.value);\n"
    "  };\n"
    "  slider.max = views.length - 1;\n"
    "  slider.oninput = () => show(slider.value);\n"
    "  for (const button of zoom.querySelectorAll('button'))\n"
    "    button.onclick = () => show(+slider.value + +button.value);\n"
    "  for (const svg of document.querySelectorAll('.frame svg'))\n"
    "    svg.onclick = event => show(+slider.value + (event.shiftKey ? -1 : 1));\n"
    "  show(+(location.hash.match(/^#zoom=(\\d+)$/) || [0, 0])[1]);\n"
    "  zoom.hidden = false;\n"
    "}\n";

void KwPageBegin(FILE *stream, const char title[])
{
  KwPut(stream, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>");
  KwPutText(stream, title);
  KwPut(stream, " &#8211; Knotwork</title>\n<style>\n%s</style>\n</head>\n<body>\n<h1>", style);
  KwPutText(stream, title);
  KwPut(stream, "</h1>\n");
}

void KwPageEnd(FILE *stream, KwSettings settings)
{
  const bool restarted = KwSettingsGiven(settings, "-restart");
  const char *swept;

  (void)KwSettingsSweep(settings, &swept, NULL);
  KwPut(stream, "<h2>Options</h2>\n<p>Defaults are grey.</p>\n<table id=\"options\"><tbody>\n");
  for (KwSettingsItem item = {0}; KwSettingsNext(settings, &item);) {
    if ((swept && !strcmp(item.name, swept)) || (restarted && !item.origin)) continue;
    KwPut(stream, "<tr%s><td>", item.origin ? "" : " class=\"default\"");
    KwPutText(stream, item.name);
    KwPut(stream, "</td><td class=\"text\">");
    KwPutText(stream, item.value);
    KwPut(stream, "</td></tr>\n");
  }
  KwPut(stream, "</tbody></table>\n<p>Made by Knotwork %s.</p>\n<script>\n%s</script>\n</body>\n</html>\n", KwVersion(),
        script);
}
