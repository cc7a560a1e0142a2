#include "io/report/page.h"

#include "io/report/assets.h"
#include "io/report/svg.h"

void KwPageBegin(FILE *stream, const char title[])
{
  KwPut(stream, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>");
  KwPutText(stream, title);
  KwPut(stream, " &#8211; Knotwork</title>\n<style>\n%s</style>\n</head>\n<body>\n<h1>", kw_page_css);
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
        kw_page_js);
}
